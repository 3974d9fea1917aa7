using System.Reflection;
using Recond.EndToEnd.Tests.Rig;
using Recond.Testing;

[assembly: AssemblyFixture(typeof(Published))]

namespace Recond.EndToEnd.Tests.Rig;

/// <summary>
/// recond as users get it: what has been built, packed as a .NET tool and installed outside the checkout. That is
/// done once, for the first test that asks. RECOND_EXECUTABLE names another to take.
/// </summary>
public sealed class Published : IDisposable
{
    private readonly Lazy<ScratchFolder> _folder = new();
    private readonly Lazy<Task<string>> _installed;

    public Published() => _installed = new(InstallAsync);

    public Task<string> ExecutableAsync() =>
        Environment.GetEnvironmentVariable("RECOND_EXECUTABLE") is { } path ? Task.FromResult(path) : _installed.Value;

    public void Dispose() => (_folder.IsValueCreated ? _folder.Value : null)?.Dispose();

    private async Task<string> InstallAsync()
    {
        string configuration = GetType().Assembly.GetCustomAttribute<AssemblyConfigurationAttribute>()!.Configuration;
        await DotnetAsync(
            "pack", Repository.PathTo("src", "Recond"), "--no-build", "-maxCpuCount:1",
            "--configuration", configuration, "--output", "packages");
        _folder.Value.Write("nuget.config", """
            <configuration><packageSources><clear /><add key="here" value="packages" /></packageSources></configuration>
            """);
        await DotnetAsync("tool", "install", "recond", "--tool-path", "tool");
        return _folder.Value.PathTo("tool/recond");
    }

    private Task<string> DotnetAsync(params string[] arguments) =>
        new Child(Path.Combine(Child.DotnetRoot, "dotnet"), arguments, _folder.Value.Root).FinishAsync();
}
