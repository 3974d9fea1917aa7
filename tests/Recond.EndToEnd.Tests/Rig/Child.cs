using System.Collections.Concurrent;
using System.Diagnostics;
using System.Runtime.InteropServices;

namespace Recond.EndToEnd.Tests.Rig;

/// <summary>A process that a test started, with all that it has written. It does not outlive the test.</summary>
internal sealed class Child : IDisposable
{
    private const int MostShown = 200;

    private readonly ConcurrentQueue<string?> _output = [];
    private readonly ConcurrentQueue<string?> _error = [];
    private readonly Process _process;

    public Child(string program, IEnumerable<string> arguments, string folder, params (string, string)[] environment)
    {
        var start = new ProcessStartInfo(program, arguments)
        {
            WorkingDirectory = folder,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };

        // The executable is to find the runtime that the tests run on, wherever that is installed.
        start.Environment["DOTNET_ROOT"] = DotnetRoot;
        foreach ((string name, string value) in environment)
        {
            start.Environment[name] = value;
        }

        _process = Process.Start(start)!;
        Reading = Task.WhenAll(
            CollectAsync(_process.StandardOutput, _output), CollectAsync(_process.StandardError, _error));
    }

    public static string DotnetRoot { get; } =
        Path.GetFullPath(Path.Combine(RuntimeEnvironment.GetRuntimeDirectory(), "../../.."));

    public string Output => string.Join('\n', _output);

    public string Error => string.Join('\n', _error);

    public bool HasExited => _process.HasExited;

    public int Id => _process.Id;

    private Task Reading { get; }

    public static Child Recond(IEnumerable<string> arguments, string folder, params (string, string)[] environment) =>
        new(Path.Combine(AppContext.BaseDirectory, "recond"), arguments, folder, environment);

    /// <summary>The path of a program. Without it the test is skipped.</summary>
    public static string Find(string program)
    {
        string[] folders =
            [.. Environment.GetEnvironmentVariable("PATH")!.Split(Path.PathSeparator), "/usr/sbin", "/usr/local/sbin"];
        string? found = folders.Select(place => Path.Combine(place, program)).FirstOrDefault(File.Exists);
        Assert.SkipWhen(found is null, $"{program} is not installed; tools/test installs it.");
        return found!;
    }

    public Task WritesAsync(string text) => Wait.UntilAsync(
        () => (Output + Error).Contains(text, StringComparison.Ordinal),
        () => $"'{text}' never came in:\n{Output}\n{Error}");

    /// <param name="name">As <c>kill</c> spells it: TERM, INT, STOP, CONT.</param>
    public void Signal(string name)
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Windows has no signals.");
        using var kill = Process.Start("sh", ["-c", $"kill -s {name} {_process.Id}"]);
        kill.WaitForExit();
    }

    public async Task<int> ExitCodeAsync(TimeSpan? deadline = null)
    {
        await Task.WhenAll(_process.WaitForExitAsync(), Reading).WaitAsync(deadline ?? Wait.Deadline);
        return _process.ExitCode;
    }

    /// <summary>Waits for it to succeed, disposes of it, and returns its output.</summary>
    public async Task<string> FinishAsync()
    {
        using (this)
        {
            Assert.True(await ExitCodeAsync(TimeSpan.FromMinutes(4)) == 0, Output + Error);
            return Output;
        }
    }

    public void Kill()
    {
        _process.Kill();
        _process.WaitForExit();
    }

    public void Dispose()
    {
        Kill();
        TestContext.Current.TestOutputHelper?.WriteLine(
            $"{_process.StartInfo.FileName}:\n{string.Join('\n', _error.TakeLast(MostShown))}");
        _process.Dispose();
    }

    // Reading a pipe blocks, and on the thread pool a few children would starve the tests.
    private static Task CollectAsync(StreamReader pipe, ConcurrentQueue<string?> lines) => Task.Factory.StartNew(
        () =>
        {
            while (pipe.ReadLine() is { } line)
            {
                lines.Enqueue(line);
            }
        },
        TaskCreationOptions.LongRunning);
}
