using System.Globalization;
using Recond.Simulation.Moving;
using Recond.Testing;
using Recond.Tests.Support;

namespace Recond.Tests.Simulation.Moving;

public sealed class MovingCommandTests : IDisposable
{
    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task With_its_features_off_the_plant_rests_and_a_gain_fault_is_a_percentage()
    {
        Cli run = await Simulate(
            "--moving --cycles 3 --hold-up 0 --wander 0 --steps 0 --damping 0 --compression 0 --loops 0 --spikes 0 "
            + "--switching 0 --noise-time 0 --fault gain:feed=50%@3",
            "--truth",
            _folder.PathTo("truth.csv"));

        Assert.Equal((0, ""), (run.Exit, run.Error));
        Runs.AllNear([100, 100, 150], Column(run.Out, 1), 2);
        Assert.Equal([100, 100, 100], Column(File.ReadAllText(_folder.PathTo("truth.csv")), 2));
    }

    [Fact]
    public async Task The_hold_up_delays_the_outflow()
    {
        await Simulate(
            "--moving --cycles 60 --hold-up 1min..60s --wander 0% --steps 0 --loops 0 --load 200",
            "--truth",
            _folder.PathTo("truth.csv"));

        double[] draw = Column(File.ReadAllText(_folder.PathTo("truth.csv")), 2);

        // The step passes through two lags: the feed's own, which the seed draws, and the drum's.
        double lag = Runs.Plant(Runs.Drum, new MovingPlantOptions()).Traits.StepLag;
        double left = ((60 / Math.E) - (lag * Math.Exp(-60 / lag))) / (60 - lag);
        Near.Equal(200 - (100 * left), draw[^1], 0.05);
    }

    [Theory]
    [InlineData("--hold-up 6s", "add --moving")]
    [InlineData("--loops 0.3", "add --moving")]
    [InlineData("--hold-up soon --moving", "such as 30s")]
    [InlineData("--hold-up 60s..6s --moving", "out of order")]
    [InlineData("--hold-up 1..2..3 --moving", "such as 30s")]
    [InlineData("--wander 4 --moving", "such as 0.04 or 4%")]
    [InlineData("--steps NaN --moving", "a number an hour")]
    [InlineData("--switching -1 --moving", "a number an hour")]
    [InlineData("--damping 2s.. --moving", "such as 30s")]
    [InlineData("--compression 25 --moving", "out of range")]
    [InlineData("--correlation 0.5 --moving", "use --noise-time")]
    [InlineData("--load-swing 0.2 --moving", "use --steps")]
    [InlineData("--fault gain:feed=x --moving", "give a percentage")]
    public async Task A_wrong_option_is_named_with_its_remedy(string options, string remedy)
    {
        Cli run = await Simulate(options);

        Assert.Equal(2, run.Exit);
        Assert.StartsWith(options.Split(' ')[0], run.Error);
        Assert.Contains(remedy, run.Error);
    }

    [Fact]
    public async Task A_dynamic_model_is_refused()
    {
        Cli run = await Cli.Run("simulate", Plants.Example("heater"), "--moving");

        Assert.Equal(2, run.Exit);
        Assert.Contains("moves by its own equations", run.Error);
    }

    private static double[] Column(string csv, int column) => [.. csv.Trim().Split('\n').Skip(1)
        .Select(line => double.Parse(line.Split(',')[column], CultureInfo.InvariantCulture))];

    private Task<Cli> Simulate(string options, params string[] more) =>
        Cli.Run(["simulate", _folder.Write("drum.yaml", Runs.Drum), .. options.Split(' '), .. more]);
}
