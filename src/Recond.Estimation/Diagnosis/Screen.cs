using Recond.Estimation.Steadiness;

namespace Recond.Estimation.Diagnosis;

/// <summary>
/// The cheap test of every cycle: has some meter's score, over a short, a middling or a long window, moved away from
/// its baseline or beyond what offsets can give? Comparing with the baseline cancels the healthy meters' offsets.
/// </summary>
internal sealed class Screen(History history, Thresholds thresholds, int unknowns)
{
    /// <summary>The window whose scatter is learned, and by which faults are followed.</summary>
    public const int MiddleWindow = 16;

    /// <summary>A look is taken a little before an alarm would be due.</summary>
    private const double Early = 0.85;
    private const int YoungestBaseline = 8;

    private static readonly int[] Windows = [8, MiddleWindow, 32, 96];

    private readonly double[] _mean = new double[unknowns];
    private readonly double[] _baselineScores = new double[unknowns];
    private readonly double[] _middleScores = new double[unknowns];
    private readonly double[] _perDeviation = new double[unknowns];
    private readonly double[] _inflations = [.. Enumerable.Repeat(1.0, unknowns)];
    private double _commonInflation = 1;
    private long _lessons;

    /// <summary>What the other meters' baselines say that each one's should be.</summary>
    public double[] BaselineFit { get; } = new double[unknowns];

    /// <summary>
    /// How much more a meter's mean score has been seen to wander than coloured noise would; at least 1.
    /// </summary>
    public double Inflation(int meter) => double.MaxNative(double.MaxNative(1, _commonInflation), _inflations[meter]);

    /// <summary>The meters that are worth a look, the most striking first.</summary>
    public void Run(ScoreTest test, PriorityQueue<int, double> suspects)
    {
        suspects.Clear();
        test.Run(history.Baseline);
        test.Fit.CopyTo(BaselineFit, 0);
        ReadOnlySpan<double> variances = test.ScoreVariances;
        for (int j = 0; j < unknowns; j++)
        {
            _perDeviation[j] = variances[j] > 0 ? 1 / Math.Sqrt(variances[j]) : 0;
            _baselineScores[j] = test.Scores[j] * _perDeviation[j];
        }

        foreach (int window in Windows)
        {
            if (history.Count >= window)
            {
                history.Mean(0, window, _mean);
                test.Run(_mean);
                Examine(test.Scores, window, suspects);
            }
        }
    }

    private void Examine(ReadOnlySpan<double> scores, int window, PriorityQueue<int, double> suspects)
    {
        bool hasBaseline = history.BaselineCount >= YoungestBaseline;
        double variance = ColouredNoise.VarianceOfMean(window) + ColouredNoise.VarianceOfMean(history.BaselineCount);
        for (int j = 0; j < unknowns; j++)
        {
            double level = scores[j] * _perDeviation[j];
            if (Math.Abs(level) < Early * Thresholds.LeastLevel)
            {
                continue;
            }

            double shift = hasBaseline ? Math.Sign(level) * (level - _baselineScores[j]) : 0;
            double significance = shift / Math.Sqrt(variance * Inflation(j));
            if ((shift > Early * Thresholds.LeastShift && significance > thresholds.Suspect)
                || Math.Abs(level) > (hasBaseline ? 1 : Early) * thresholds.Level(window, Inflation(j)))
            {
                suspects.Enqueue(j, -Math.Max(shift, Math.Abs(level) - 1));
            }
        }

        if (window == MiddleWindow && hasBaseline && suspects.Count == 0)
        {
            LearnCommonWander(scores, variance);
        }
        else if (window == 2 * MiddleWindow && suspects.Count == 0)
        {
            LearnOwnWander(scores);
        }
    }

    /// <summary>Of all meters together, about their baselines. One that drifts has little say in it.</summary>
    private void LearnCommonWander(ReadOnlySpan<double> scores, double variance)
    {
        (double sum, int count) = (0, 0);
        for (int j = 0; j < unknowns; j++)
        {
            _middleScores[j] = scores[j] * _perDeviation[j];
            double shift = _middleScores[j] - _baselineScores[j];
            sum += double.MinNative(shift * shift / variance, 5 * double.MaxNative(1, _commonInflation));
            count += _perDeviation[j] > 0 ? 1 : 0;
        }

        double rate = count / (count + 4.0) / Math.Min(++_lessons + 20.0, 600);
        _commonInflation += rate * ((sum / Math.Max(1, count)) - _commonInflation);
    }

    /// <summary>Of each meter, from one window to the next, so that a slow drift does not excuse itself.</summary>
    private void LearnOwnWander(ReadOnlySpan<double> scores)
    {
        double rate = 1 / Math.Min(_lessons + 150.0, 1000);
        double variance = ColouredNoise.VarianceOfMean(MiddleWindow) / 2;
        for (int j = 0; j < unknowns && _lessons > 0; j++)
        {
            double shift = _middleScores[j] - (scores[j] * _perDeviation[j]);
            _inflations[j] += rate * (double.MinNative(shift * shift / variance, 6 * Inflation(j)) - _inflations[j]);
        }
    }
}
