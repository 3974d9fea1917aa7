using Recond.Models.Files;
using Recond.Tests.Support;

namespace Recond.Tests.Models;

/// <summary>A small sound model for tests to add their own lines to, which start at line 6.</summary>
internal static class ModelText
{
    public const string Meters = """
        name: unit
        variables:
          a: { sigma: 1 }
          b: { sigma: 1 }
          c: { sigma: 1 }

        """;

    public const string Splitter = Meters + "nodes:\n  split: { in: [a], out: [b, c] }\n";

    public static IReadOnlyList<Problem> ProblemsOf(string yaml) =>
        Assert.Throws<BadInputException>(() => Plants.Parse(yaml)).Problems;

    /// <summary>Asserts that the text has this one problem, and that no false one follows from it.</summary>
    public static void AssertRefused(string yaml, string place, string words)
    {
        Problem problem = Assert.Single(ProblemsOf(yaml));
        Assert.Contains(words, problem.Message, StringComparison.Ordinal);
        Assert.Equal($"model.yaml:{place}", problem.Place.ToString());
    }

    public static string Lines(int count, Func<int, string> line) =>
        string.Concat(Enumerable.Range(1, count).Select(k => line(k) + "\n"));
}
