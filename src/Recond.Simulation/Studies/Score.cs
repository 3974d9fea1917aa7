using MathNet.Numerics.Statistics;

namespace Recond.Simulation.Studies;

/// <summary>A figure estimated from independent trials, with its standard error. What is undefined is NaN.</summary>
public readonly record struct Score(double Value, double Error)
{
    internal static Score Mean(IEnumerable<double> values)
    {
        var statistics = new RunningStatistics(values);
        return new Score(statistics.Mean, statistics.StandardDeviation / Math.Sqrt(statistics.Count));
    }

    /// <summary>
    /// A ratio of sums. Outcomes within a trial are not independent, so the error is taken between trials.
    /// </summary>
    internal static Score Share(IEnumerable<(double Part, double Whole)> trials)
    {
        double share = trials.Sum(trial => trial.Part) / trials.Sum(trial => trial.Whole);
        double error = Mean(trials.Select(trial => trial.Part - (share * trial.Whole))).Error;
        return new Score(share, error / trials.Select(trial => trial.Whole).Mean());
    }

    /// <summary>
    /// Its error comes from the quantiles two binomial deviations to each side, whatever the distribution.
    /// </summary>
    internal static Score Median(IEnumerable<double> values)
    {
        double[] sorted = [.. values.Order()];
        double reach = 1 / Math.Sqrt(sorted.Length);
        double span = SortedArrayStatistics.Quantile(sorted, 0.5 + reach)
            - SortedArrayStatistics.Quantile(sorted, 0.5 - reach);
        return new Score(SortedArrayStatistics.Median(sorted), span / 4);
    }
}
