using Recond.Estimation.Methods;
using Recond.Simulation.Studies;
using Recond.Tests.Support;

namespace Recond.Tests.Studies;

/// <summary>A tenth of the trials of Llanos, Sanchez and Maronna (2015). docs/validation.md has the full run.</summary>
public sealed class PublishedFiguresTests
{
    private const int Count = 1000;
    private const int PublishedCount = 10_000;

    [Theory]
    [InlineData("steam", "sim", 3.84, "normal", 0.0499, double.NaN, 6.384)]
    [InlineData("steam", "sim", 3.84, "contaminated:5", 0.053, 0.438, 7.921)]
    [InlineData("steam", "sim", 3.84, "contaminated:10", 0.049, 0.698, 7.643)]
    [InlineData("steam", "sim", 3.84, "failure:4", 0.092, 0.584, 11.601)]
    [InlineData("steam", "sim", 3.84, "failure:10", 0.048, 1.000, 7.166)]
    [InlineData("steam", "som", 3.8416, "contaminated:10", 0.049, 0.698, 7.606)]
    [InlineData("steam", "som", 3.8416, "failure:4", 0.083, 0.607, 10.863)]
    [InlineData("steam", "qwls", 3.753, "contaminated:10", 0.055, 0.697, 10.322)]
    [InlineData("steam", "qwls", 3.753, "failure:10", 0.111, 1.000, 19.539)]
    [InlineData("pai-fisher", "sim", 3.312, "normal", 0.05, double.NaN, 4.223)]
    [InlineData("pai-fisher", "sim", 3.312, "failure:10", 0.035, 1.000, 4.671)]
    public void Scores_match_the_paper(
        string example, string method, double cutoff, string errors, double avti, double op, double mse)
    {
        StudyResult result = Trials.Of(Plants.Load(example), errors, Count).By(method, cutoff);

        // The paper's figures have a sampling error too, and are rounded.
        static double Tolerance(Score score) =>
            (3 * score.Error * Math.Sqrt(1 + ((double)Count / PublishedCount))) + 0.0005;
        Assert.Empty(result.Failures);
        Near.Equal(avti, result.Avti.Value, Tolerance(result.Avti), "AVTI");
        Near.Equal(op, result.Op.Value, Tolerance(result.Op), "OP");
        Near.Equal(mse / 100, result.Mse.Value, Tolerance(result.Mse), "MSE");

        // A trial's squared error is about chi-square. Its spread is its mean at 2 degrees of freedom, and less above.
        Assert.InRange(result.Mse.Error / result.Mse.Value * Math.Sqrt(Count), 0.2, 1.2);
    }

    [Theory]
    [InlineData("steam", 3.84)]
    [InlineData("pai-fisher", 3.312)]
    public void Tuning_finds_the_papers_cutoff_and_it_holds_on_fresh_samples(string example, double published)
    {
        // 200 false flags give AVTI to 7 %, which is 0.02 in the cutoff.
        Study study = Trials.Of(Plants.Load(example), "failure:10", 4000);
        double cutoff = study.Tune(Method.Named("sim"), TestContext.Current.CancellationToken).Rule.Sigmas;

        Near.Equal(published, cutoff, 0.07);
        Trials.Of(Plants.Load(example), "normal", 2000).By("sim", cutoff).Avti.Is(0.05);
    }

    [Theory]
    [InlineData("steam", "sim")]
    [InlineData("steam", "wls")]
    [InlineData("pai-fisher", "sim")]
    [InlineData("pai-fisher", "wls")]
    public void Intervals_of_95_percent_cover_the_truth_93_to_97_percent_of_the_time(string example, string method)
    {
        StudyResult result = Trials.Of(Plants.Load(example), "normal", 4000).By(method);

        Assert.Empty(result.Failures);
        Assert.InRange(result.Coverage.Value, 0.93, 0.97);
        Assert.All(result.Coverages, share => Assert.InRange(share, 0.93, 0.97));
    }
}
