using System.Text.Json.Nodes;
using Recond.Testing;
using Recond.Tests.Support;
using static Recond.Tests.Models.ModelText;

namespace Recond.Tests.Checking;

public sealed class CheckCommandTests
{
    /// <summary>Only a = b + c checks anything, with a variance of 3 that each of its meters has a third of.</summary>
    private const string Plant = """
        name: plant
        horizon: 1
        variables:
          a: { sigma: 1, unit: t/h }
          b: { sigma: 1 }
          c: { sigma: 1 }
          d: { sigma: 2 }
          e:
          f:
          g:
        nodes:
          split: { in: a, out: [b, c] }
          mix: { in: [c, d], out: e }
          fork: { in: e, out: [f, g] }
          overall: { in: [a, d], out: [b, e] }
        """;

    [Fact]
    public async Task The_text_explains_the_model()
    {
        Cli run = await Check(Plant);

        Assert.Equal((0, ""), (run.Exit, run.Error));
        Assert.All(
            [
                "^plant: a valid linear model of 7 variables, 4 meters and 4 balances, with 1 degree of freedom",
                @"\na +redundant +0\.816 +0\.333 +8\.99 +t/h",
                @"\nd +nonredundant +2\.00 +0\.000 +none",
                @"\ne +observable +2\.16 +- +-",
                @"\nf +unobservable +- +- +-",
                @"cannot be told apart:\s+a, b, c",
                @"add nothing:\s+(overall|split|mix) follows from \w+ and \w+",
                @"help most on:\s+f: it makes 2 variables observable",
                "it lets 1 unchecked meter be checked and lowers",
            ],
            pattern => Assert.Matches(pattern, run.Out));
    }

    [Fact]
    public async Task The_JSON_has_the_figures_worked_by_hand()
    {
        JsonNode json = (await Check(Plant, "--json")).Json;
        (JsonNode a, JsonNode dependence) = (json["variables"]!["a"]!, Assert.Single(json["dependent"]!.AsArray())!);

        Assert.Equal(("plant", true, 1), ((string)json["unit"]!, (bool)json["linear"]!, (int)json["dof"]!));
        Near.Equal(Math.Sqrt(2.0 / 3), (double)a["sigma"]!, 1e-6);
        Near.Equal(1.0 / 3, (double)a["redundancy"]!, 1e-6);

        // The limit for three tests and the quantile of 90 %, times the imbalance's sigma with offsets.
        Near.Equal((2.3877 + 1.2816) * Math.Sqrt(6), (double)a["detectable"]!, 1e-3);
        Assert.Equal(
            """{"class":"unobservable","sigma":null,"redundancy":null,"detectable":null}""",
            json["variables"]!["f"]!.ToJsonString());
        Assert.Equal("""[{"meters":["a","b","c"]}]""", json["indistinguishable"]!.ToJsonString());
        Assert.Equal(
            ["mix", "overall", "split"],
            dependence["on"]!.AsArray().Append(dependence["equation"]).Select(name => (string)name!).Order());
        Assert.Equal(
            """{"variable":"f","observable":2,"redundant":0,"variance":0}""", json["advice"]![0]!.ToJsonString());
    }

    /// <summary>The imbalance's variance is 3 + 2 * 0.5, and b's covariance with it is 1 + 0.5.</summary>
    [Fact]
    public async Task Redundancy_allows_for_correlated_meters()
    {
        JsonNode json = (await Check(Splitter + "correlations: [b, c, 0.5]", "--json")).Json;

        Near.Equal(1.5 * 1.5 / 4, (double)json["variables"]!["b"]!["redundancy"]!, 1e-6);
    }

    [Theory]
    [InlineData("  d: { sigma: 1 }", "No equation uses a, b, c and d.")]
    [InlineData("equations:\n  e: a = b + c\n  f: a = b", "force c to zero")]
    [InlineData("  d: { sigma: 1% }", "give one to d.")]
    [InlineData("  d: { sigma: 1, nominal: 100, range: [0, 60] }", "outside the range, and so bad, for d.")]
    [InlineData("  d: { min: 2, max: 2 }", "fix d with an equation")]
    [InlineData("equations:\n  e: a = b*c", "was guessed; give a, b and c a 'nominal'.")]
    public async Task What_is_probably_not_meant_gets_a_note(string lines, string note)
    {
        Cli run = await Check(Meters + lines);

        Assert.Equal(0, run.Exit);
        Assert.Contains(note, run.Out, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("steam")]
    [InlineData("bypass")]
    [InlineData("exchangers")]
    public async Task A_sound_example_gets_no_note(string example) =>
        Assert.Empty((await Cli.Run("check", Plants.Example(example), "--json")).Json["notes"]!.AsArray());

    private static async Task<Cli> Check(string yaml, params string[] flags)
    {
        using var folder = new ScratchFolder();
        return await Cli.Run(["check", folder.Write("model.yaml", yaml), .. flags]);
    }
}
