using System.Globalization;
using System.Text.Json.Nodes;
using System.Xml.Linq;
using Recond.Testing;
using Recond.Tests.Support;

namespace Recond.Tests.Simulation;

public sealed class HeaterCommandTests : IDisposable
{
    private static readonly string Heater = Repository.PathTo("config", "heater", "model.yaml");

    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task What_simulate_writes_replay_turns_into_the_true_temperature()
    {
        (string readings, string truth) = (_folder.PathTo("readings.csv"), _folder.PathTo("truth.csv"));
        await Cli.Run("simulate", Heater, "--cycles", "1200", "-o", readings, "--truth", truth);

        Cli replay = await Cli.Run("replay", Heater, readings, "--json");

        double[] temperatures = Column(File.ReadAllText(truth), "T");
        Assert.Equal([42, 50, 42, 35], ((int[])[299, 599, 899, 1199]).Select(t => temperatures[t]), Within(1));
        double[] squares = [.. replay.JsonLines.Zip(temperatures).Skip(20)
            .Select(pair => Math.Pow((double)pair.First["variables"]!["T"]!["value"]! - pair.Second, 2))];
        Assert.Equal(1180, squares.Length);
        Assert.InRange(Math.Sqrt(squares.Average()), 0, 0.07);
    }

    [Fact]
    public async Task A_recordings_columns_are_found_by_tag_or_by_a_mapping_and_the_rest_are_reported()
    {
        string noise = _folder.Write("noise.csv", "t_s,LEVEL_mA,temperature_mA,FT 1,spare\n1,0.25,-0.5,1,0\n");

        Cli run = await Cli.Run("simulate", Heater, "--noise", noise, "--noise-column", "FT 1=flow_ma");

        Assert.Equal(
            [12.25, 10, 12.89],
            ((string[])["level_ma", "temp_ma", "flow_ma"]).Select(tag => Column(run.Out, tag)[0]),
            Within(0.005));
        Assert.Contains("'spare' is none of the model's tags", Assert.Single(run.Error.Trim().Split('\n')));
    }

    [Theory]
    [InlineData("t;level_ma\r\n1;0,25\r\n\r\n")]
    [InlineData("level_ma\n0,25\n")]
    [InlineData("\uFEFF\"level_ma\"\tt\n2.5e-1\t1\n")]
    public async Task A_recording_may_be_written_as_any_export(string text)
    {
        Cli run = await Cli.Run("simulate", Heater, "--noise", _folder.Write("noise.csv", text));

        Assert.Equal(12.25, Column(run.Out, "level_ma")[0], 0.005);
    }

    [Theory]
    [InlineData("", "the file is empty")]
    [InlineData("t,spare\n1,0\n", "no heading is one of")]
    [InlineData("level_ma\n", "there is no row")]
    [InlineData("t,level_ma\n1,0\n2\n", "noise.csv:3")]
    [InlineData("t,T\n1,0\n", "'T' is no meter or state")]
    [InlineData("temp_ma,temperature_mA\n1,0\n", "both the noise of 'temp_ma'")]
    public async Task A_wrong_recording_is_refused(string text, string reason) =>
        AssertRefused(await Cli.Run("simulate", Heater, "--noise", _folder.Write("noise.csv", text)), reason);

    [Theory]
    [InlineData("simulate heater --parameter gian=1", "did you mean 'gain'?")]
    [InlineData("simulate heater --parameter gain=-1", "out of range")]
    [InlineData("simulate heater --parameter gain", "write NAME=VALUE")]
    [InlineData("simulate heater --load 80", "no load or leak")]
    [InlineData("simulate heater --fault bias:u_st", "has no sigma")]
    [InlineData("simulate heater --noise-column a=v", "needs a recording")]
    [InlineData("study heater --errors mixed", "--errors: this is for steady-state models")]
    [InlineData("study heater --method sim", "'sim' is for steady-state models")]
    [InlineData("study heater --cycles 18", "warming up")]
    [InlineData("study heater --plot T", "VARIABLE=FILE.svg")]
    [InlineData("study steam --spikes 0.1", "--spikes: this is for a model with 'states'")]
    public async Task An_option_that_does_not_fit_is_refused(string line, string reason)
    {
        string[] words = line.Split(' ');
        words[1] = Repository.PathTo("config", words[1], "model.yaml");

        AssertRefused(await Cli.Run(words), reason);
    }

    [Fact]
    public async Task A_study_scores_three_filters_and_the_same_seed_gives_the_same_scores()
    {
        string[] line = ["study", Heater, "--trials", "1", "--cycles", "600", "--json", "--seed"];

        IReadOnlyList<JsonNode> scores = (await Cli.Run([.. line, "7"])).JsonLines;

        Assert.Equal(["kf", "ekf", "ukf"], scores.Select(score => (string)score["method"]!));
        Assert.InRange(Of(scores[1], "rmse"), 0.001, Of(scores[0], "rmse"));

        // The thermocouple's sigma over the slope of its table.
        Assert.Equal(0.035 / 0.157, Of(scores[1], "noise_rmse"), 0.02);
        Assert.Equal(Of(scores[1], "rmse"), Of((await Cli.Run([.. line, "7", "--method", "ekf"])).Json, "rmse"));
        Assert.NotEqual(Of(scores[1], "rmse"), Of((await Cli.Run([.. line, "8", "--method", "ekf"])).Json, "rmse"));

        static double Of(JsonNode score, string key) => (double)score["variables"]!["T"]![key]!;
    }

    [Fact]
    public async Task A_study_prints_a_table_and_draws_a_plot()
    {
        string plot = _folder.PathTo("plot.svg");

        Cli run = await Cli.Run("study", Heater, "--trials", "1", "--cycles", "100", "--plot", $"T={plot}");

        Assert.Matches(@"\nT +degC( +0\.\d+){2}( +0\.\d+ \([\d.]+\)){3}", run.Out);
        Assert.Superset(
            new HashSet<string> { "T, degC", "meter", "truth", "kf", "ekf", "ukf" },
            XDocument.Load(plot).Descendants().Select(element => element.Value).ToHashSet());
    }

    private static void AssertRefused(Cli run, string reason)
    {
        Assert.Equal(2, run.Exit);
        Assert.Contains(reason, run.Error);
    }

    private static Func<double, double, bool> Within(double margin) => (a, b) => Math.Abs(a - b) <= margin;

    private static double[] Column(string csv, string heading)
    {
        string[][] rows = [.. csv.Trim().ReplaceLineEndings("\n").Split('\n').Select(line => line.Split(','))];
        int column = Array.IndexOf(rows[0], heading);
        return [.. rows.Skip(1).Select(row => double.Parse(row[column], CultureInfo.InvariantCulture))];
    }
}
