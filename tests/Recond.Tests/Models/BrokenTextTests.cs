using Recond.Estimation.Checking;
using Recond.Models.Files;
using Recond.Tests.Support;
using static Recond.Tests.Models.ModelText;

namespace Recond.Tests.Models;

/// <summary>Whatever the text, the answer is a model or problems that have a place in it, and nothing else.</summary>
public sealed class BrokenTextTests
{
    private const string Whole = """
        name: whole
        cycle: 2s
        horizon: 5
        outliers: { cutoff: 3 }
        variables:
          a: &meter { sigma: 1%, nominal: 10, min: 0, range: [0, 20], unit: "t/h" }
          b: { <<: *meter, nominal: 6 }
          c: { accuracy: 0.5, max: 9, tag: 'FI 3' }
          d:
        nodes:
          split: { in: [a], out: [b, c] }
        constants: { k: 2 }
        functions:
          f(x, y): k*x - y
        tables:
          t: [[0, 1], [10, 2]]
        equations:
          e: >
            d = f(a, b)
            + t(c)*sqrt(a)
        constraints:
          most: b <= 0.9*a
        kpis:
          share: { formula: b/a }
        correlations:
          - [a, b, 0.2]
        """;

    private static readonly string[] Scraps =
    [
        .. "()[]{}+-*/^=<>,.:`'\"#&!|%@?\\ \t\r\n0eEab×\u00A0\u2028\u0085\uFEFF\uD83D".Select(c => c.ToString()),
        "1e308", "1e-320", "-1", "~", ".inf", "null", "<<", "*meter", "&x ", "!!", "---", "- ", ": ", "max(", "😀",
    ];

    [Fact]
    public void Broken_expressions_give_a_model_or_a_problem_on_their_line()
    {
        var random = new Random(1);
        int refused = 0;
        for (int trial = 0; trial < 5000; trial++)
        {
            string text = Damage($"a = {RandomExpression.Generate(random, depth: 3).Text}", random);
            string quoted = System.Text.Json.JsonSerializer.Serialize(text);
            string yaml = $"{Meters}{RandomExpression.Definitions}equations:\n  e: {quoted}";

            IReadOnlyList<Problem> problems = Read(yaml, () => Plants.Parse(yaml));

            Assert.All(problems, problem => Assert.Equal((12, "equations.e"), (problem.Place.Line, problem.Place.Key)));
            refused += Math.Min(problems.Count, 1);
        }

        Assert.InRange(refused, 2500, 4950);
    }

    [Fact]
    public void Broken_files_give_an_analysis_or_problems()
    {
        var random = new Random(2);
        int refused = 0;
        for (int trial = 0; trial < 5000; trial++)
        {
            string yaml = Damage(Whole, random);

            IReadOnlyList<Problem> problems = Read(yaml, () => ModelAnalyser.Analyse(Plants.Parse(yaml)));

            Assert.All(problems, problem => Assert.Equal("model.yaml", problem.Place.File));
            refused += Math.Min(problems.Count, 1);
        }

        Assert.InRange(refused, 2500, 4950);
    }

    private static IReadOnlyList<Problem> Read(string yaml, Action read)
    {
        Exception? thrown = Record.Exception(read);
        Assert.True(thrown is null or BadInputException { Problems.Count: > 0 }, $"{thrown}\nfrom\n{yaml}");
        return (thrown as BadInputException)?.Problems ?? [];
    }

    private static string Damage(string text, Random random)
    {
        for (int edits = random.Next(1, 4); edits > 0; edits--)
        {
            int at = random.Next(text.Length + 1);
            int length = Math.Min(random.Next(random.Next(4) == 0 ? 30 : 3), text.Length - at);
            string scrap = Scraps[random.Next(Scraps.Length)];
            text = random.Next(8) switch
            {
                0 => text[..at],
                1 => text.Insert(random.Next(text.Length + 1), text.Substring(at, length)),
                2 or 3 => text.Remove(at, length),
                _ => text.Remove(at, length).Insert(at, scrap),
            };
        }

        return text;
    }
}
