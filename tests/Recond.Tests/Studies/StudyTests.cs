using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;
using Recond.Estimation.Methods;
using Recond.Models;
using Recond.Simulation.Studies;
using Recond.Tests.Support;

namespace Recond.Tests.Studies;

public sealed class StudyTests
{
    [Theory]
    [InlineData("steam", "som", "contaminated:10")]
    [InlineData("pai-fisher", "mimt", "mixed")]
    public void Any_thread_count_gives_the_same_bits_and_another_seed_does_not(
        string example, string method, string errors)
    {
        Study study = Trials.Of(Plants.Load(example), errors, 230);
        Score[] Scores(Study variant) => ScoresOf(variant.By(method));

        Assert.Equal(Scores(study with { Threads = 1 }), Scores(study with { Threads = 5 }));
        Assert.NotEqual(Scores(study), Scores(study with { Seed = 2 }));
    }

    [Fact]
    public void Any_thread_count_tunes_to_the_same_cutoff()
    {
        Study study = Trials.Of(Plants.Load("pai-fisher"), "normal", 100);
        double Cutoff(int threads) => (study with { Threads = threads })
            .Tune(Method.Named("sim"), TestContext.Current.CancellationToken).Rule.Sigmas;

        Assert.Equal(Cutoff(1), Cutoff(4));
    }

    [Theory]
    [InlineData("sigma: 2", 0, 0.05)]
    [InlineData("sigma: 2%", 0, 0.05)]
    [InlineData("sigma: 2", 0.8, 0.09)]
    [InlineData("accuracy: 3%", 0, 0.5)]
    [InlineData("accuracy: 3", -0.6, 0.2)]
    [InlineData("sigma: 1, accuracy: 1.96", 0.5, 0.4125)]
    public void Errors_are_drawn_as_the_model_says(string meter, double correlation, double mse)
    {
        // Two meters on one pipe: the mean of ten samples of each has variance (sigma²/10 + offset²)(1 + rho)/2.
        string pair = correlation == 0 ? "" : $"correlations: [[a, b, {correlation}]]";
        StudyResult result = Trials.Of(Pipe($"nominal: 100, {meter}", pair), "normal", 4000).By("wls");

        result.Mse.Is(mse);
        result.Coverage.Is(0.95);
    }

    [Fact]
    public void Scores_of_two_meters_on_a_pipe_are_those_of_theory()
    {
        // The estimate keeps the error's part along the pipe, |cos| of a uniform angle. Residuals are ±N(0, 1/2).
        StudyResult result =
            Trials.Of(Pipe("nominal: 100, sigma: 1", "horizon: 1"), "normal", 4000).By("wls", cutoff: 1);

        result.MeanTer.Is(1 - (2 / Math.PI));
        result.MedianTer.Is(1 - Math.Sqrt(0.5));
        result.Avti.Is(4 * Normal.CDF(0, 1, -Math.Sqrt(2)));
    }

    [Fact]
    public void Standard_errors_are_the_spread_between_seeds()
    {
        Study study = Trials.Of(Pipe("nominal: 100, sigma: 1"), "contaminated:5", 200);
        Score[][] runs =
            [.. Enumerable.Range(1, 100).Select(seed => ScoresOf((study with { Seed = seed }).By("wls", 2)))];

        Assert.All(runs[0].Select((_, k) => runs.Select(run => run[k])), each =>
            Assert.InRange(each.Select(s => s.Value).StandardDeviation() / each.Average(s => s.Error), 0.75, 1.25));
    }

    [Theory]
    [InlineData(3, 1)]
    [InlineData(4, 1)]
    [InlineData(10, 4)]
    public void Failures_hit_fewer_than_half_of_a_tags_samples(int horizon, int most)
    {
        Experiment experiment = Trials.Of(Plants.Load("steam") with { Horizon = horizon }, "failure:4", 1).Experiment;
        (var readings, var random, int seen) = (new Readings(experiment), new Random(1), 0);
        for (int trial = 0; trial < 500; trial++)
        {
            readings.Draw(random);
            seen = Math.Max(seen, experiment.Meters.Max(meter => readings.HitsOf(meter).Count(true)));
        }

        Assert.Equal(most, seen);
    }

    [Fact]
    public void Mixed_errors_bound_negative_truths_keep_tighter_bounds_and_leave_zero_free()
    {
        UnitModel model = Plants.Parse("""
            name: pipe
            variables:
              a: { nominal: -10, sigma: 0.1 }
              b: { nominal: -10, sigma: 0.1, min: -12 }
              idle: { nominal: 0, sigma: 2% }
              leak: {}
            equations: { pipe: a = b + idle, drain: leak = idle }
            """);
        Study study = Trials.Of(model, "mixed", 200);
        StudyResult result = study.By("cauchy");
        (double, double) free = (double.NegativeInfinity, double.PositiveInfinity);

        Assert.Equal(
            [(-20, -5), (-12, -5), free, free],
            study.Experiment.Model.Variables
                .Select(variable => (Math.Round(variable.Min, 6), Math.Round(variable.Max, 6))));
        Assert.Empty(result.Failures);
        Assert.True(double.IsFinite(result.Mse.Value));
    }

    [Fact]
    public void A_meter_that_mimt_eliminates_counts_as_flagged()
    {
        // No residual passes this cutoff. Twins share one test, which a good pair fails 5 % of the time.
        Trials.Of(Pipe("nominal: 100, sigma: 1", "horizon: 1"), "normal", 4000).By("mimt", cutoff: 100).Avti.Is(0.05);
    }

    [Fact]
    public void A_reading_outside_its_range_is_left_out_and_counts_as_flagged()
    {
        StudyResult result =
            Trials.Of(Pipe("nominal: 100, sigma: 1, range: [0, 120]"), "failure:50", 500).By("wls", cutoff: 100);

        Assert.Equal(1, result.Op.Value);
        Assert.InRange(result.Mse.Value, 0.04, 0.07);
    }

    [Fact]
    public void Trials_without_a_solution_are_listed_and_left_out_of_the_scores()
    {
        var result = new StudyResult(
            Method.LeastSquares,
            3,
            [new() { SquaredError = 1 }, new() { Failure = "stuck" }, new() { SquaredError = 3 }],
            []);

        Assert.Equal([(2, "stuck")], result.Failures);
        Assert.Equal(new Score(2, 1), result.Mse);
    }

    private static Score[] ScoresOf(StudyResult result) =>
        [result.Avti, result.Op, result.Mse, result.MeanTer, result.MedianTer, result.Coverage];

    private static UnitModel Pipe(string meter, string more = "") => Plants.Parse($$"""
        name: pipe
        variables:
          a: { {{meter}} }
          b: { {{meter}} }
        nodes:
          pipe: { in: [a], out: [b] }
        {{more}}
        """);
}
