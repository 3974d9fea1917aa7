using System.Globalization;
using Recond.Models.Files;

namespace Recond.EndToEnd.Tests.Rig;

/// <summary>
/// The findings of a test that tools/soak or tools/load also runs at length. Targets for time and memory are judged
/// only then, since among other tests they would measure the machine.
/// </summary>
internal sealed class Trial
{
    private readonly List<string> _failures = [];

    public Trial() => Duration = Environment.GetEnvironmentVariable("RECOND_DURATION") switch
    {
        null => null,
        var text when Durations.TryParse(text, out TimeSpan duration) => duration,
        var text => throw new FormatException($"'{text}' is not a duration; write one such as 90s or 20min."),
    };

    /// <summary>Null among other tests.</summary>
    public TimeSpan? Duration { get; }

    public static int Setting(string name, int usual) =>
        Environment.GetEnvironmentVariable(name) is { } text ? int.Parse(text, CultureInfo.InvariantCulture) : usual;

    public void Say(string line)
    {
        if (Duration is null)
        {
            TestContext.Current.TestOutputHelper?.WriteLine(line);
        }
        else
        {
            Console.WriteLine(line);
        }
    }

    /// <param name="holds">Null if this run cannot tell.</param>
    public void Check(bool? holds, string finding)
    {
        Say($"{holds switch { true => "ok", false => "FAILED", null => "-" },-6} {finding}");
        if (holds == false)
        {
            _failures.Add(finding);
        }
    }

    public void Target(bool? isMet, string finding) => Check(Duration is null ? null : isMet, finding);

    public void Conclude() => Assert.True(_failures.Count == 0, string.Join('\n', _failures));
}
