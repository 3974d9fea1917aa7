using Recond.Testing;

namespace Recond.EndToEnd.Tests.Rig;

/// <summary>
/// A real broker with two listeners on loopback: an open one for the test, and one for the daemon that the test may
/// guard. It keeps nothing across a restart.
/// </summary>
internal sealed class Mosquitto(ScratchFolder folder) : IDisposable
{
    private readonly string _program = Child.Find("mosquitto");
    private Child? _process;

    public int OpenPort { get; } = Ports.Next();

    public int DaemonPort { get; } = Ports.Next();

    public Child Process => _process!;

    /// <param name="guard">Settings of the daemon's listener.</param>
    public async Task StartAsync(string guard = "allow_anonymous true")
    {
        // Started by root, it would become a user who cannot read the test's files.
        string settings = folder.Write("mosquitto.conf", $"""
            user {Environment.UserName}
            per_listener_settings true
            listener {OpenPort} 127.0.0.1
            allow_anonymous true
            listener {DaemonPort} 127.0.0.1
            {guard}

            """);
        _process = new Child(_program, ["-c", settings], folder.Root);
        await _process.WritesAsync(" running");
    }

    /// <summary>Makes a password file, and returns the setting that names it.</summary>
    public async Task<string> PasswordsAsync(string user, string password)
    {
        string file = folder.PathTo("passwords");
        using var tool = new Child(Child.Find("mosquitto_passwd"), ["-b", "-c", file, user, password], folder.Root);
        Assert.Equal(0, await tool.ExitCodeAsync());
        return $"password_file {file}";
    }

    public void Kill()
    {
        _process?.Dispose();
        _process = null;
    }

    public void Dispose() => Kill();
}
