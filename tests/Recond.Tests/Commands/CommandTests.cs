using System.Text.Json.Nodes;
using Recond.Testing;
using Recond.Tests.Support;

namespace Recond.Tests.Commands;

public sealed class CommandTests
{
    private static readonly string Steam = Plants.Example("steam");
    private static readonly string SteamReadings = Plants.Example("steam", "readings.csv");

    [Theory]
    [InlineData("--method", "simm", "did you mean 'sim'?")]
    [InlineData("--exclude", "F1,F99", "'F99' is not a meter")]
    [InlineData("--cutoff", "-1", "not a number above 0")]
    [InlineData("--outliers", "x48", "did you mean 'x84'?")]
    [InlineData("--nonsense", "1", "recond reconcile --help")]
    public async Task A_wrong_flag_exits_with_2_and_says_why(string flag, string value, string message)
    {
        Cli run = await Cli.Run("reconcile", Steam, SteamReadings, flag, value);

        Assert.Equal((2, ""), (run.Exit, run.Out));
        Assert.Contains(message, run.Error);
    }

    [Fact]
    public async Task A_gross_error_is_a_result_and_not_a_failure()
    {
        Cli run = await Cli.Run("reconcile", Plants.Example("ripps"), Plants.Example("ripps", "readings.csv"));

        Assert.Equal(0, run.Exit);
        Assert.Contains("Global test FAILED", run.Out);
        Assert.Contains("Serial elimination suspects F2", run.Out);
    }

    [Fact]
    public async Task Check_takes_a_site_and_explains_its_models()
    {
        Cli run = await Cli.Run("check", Plants.Example("steam", "site.yaml"), "--json");

        Assert.Equal(("steam", 11), ((string?)run.Json["unit"], (int?)run.Json["dof"]));
    }

    [Fact]
    public async Task Replay_finds_the_fault_that_was_simulated_and_sees_it_end()
    {
        using var folder = new ScratchFolder();
        string readings = folder.PathTo("readings.csv");
        await Cli.Run("simulate", Steam, "--cycles", "200", "--fault", "bias:F13=8@40-100", "-o", readings);

        IReadOnlyList<JsonNode> cycles = (await Cli.Run("replay", Steam, readings, "--json")).JsonLines;

        Assert.Equal(200, cycles.Count);
        Assert.Empty(cycles[38]["alarms"]!.AsArray());
        JsonNode alarm = Assert.Single(cycles[90]["alarms"]!.AsArray())!;
        Assert.Equal(["F13"], alarm["suspects"]!.AsArray().GetValues<string>());
        Assert.NotEqual("good", (string?)cycles[90]["variables"]!["F13"]!["quality"]);
        Assert.Empty(cycles[^1]["alarms"]!.AsArray());
    }
}
