namespace Recond.Estimation.Diagnosis.Expectations;

/// <summary>
/// A node's hold-up time, by recursive regression of its imbalance on the rate of change of its outflow. That rate is
/// noisy, and plain least squares would find too short a time. So the regression is Deming's, with errors in both.
/// </summary>
internal sealed class HoldUpEstimate(double seconds, double deviation, bool isStated)
{
    /// <summary>Windows of several lengths see each move, so each lesson's variance is taken this much wider.</summary>
    private const double Reuse = 3;

    /// <summary>In standard deviations: beyond this a rate, an estimate or a residual is no accident.</summary>
    private const double Significant = 3;

    /// <summary>It never becomes surer than this share of itself, so that it can follow a plant that changes.</summary>
    private const double LeastDoubt = 0.01;

    /// <summary>The best estimate.</summary>
    public double Mean { get; private set; } = seconds;

    public double Variance { get; private set; } = deviation * deviation;

    /// <summary>The hold-up to reckon with: none, until one has clearly been seen.</summary>
    public double Seconds => isStated || Mean * Mean > Significant * Significant * Variance ? Mean : 0;

    /// <summary>The mean square of what <see cref="Seconds"/> may be off by.</summary>
    public double SquaredError => Variance + Math.Pow(Mean - Seconds, 2);

    /// <summary>Learns from one window's imbalance and rate, each with the variance of its own noise.</summary>
    public void Learn(double imbalance, double imbalanceVariance, double rate, double rateVariance)
    {
        double guess = Mean;
        double gain = 0;
        double trueRate = 0;
        for (int pass = 0; pass < 3; pass++)
        {
            // Given the hold-up, the imbalance measures the rate too, and often better.
            double noise = imbalanceVariance + (guess * guess * rateVariance);
            trueRate = rate + (guess * rateVariance * (imbalance - (guess * rate)) / noise);
            if (trueRate * trueRate < Significant * Significant * rateVariance * imbalanceVariance / noise)
            {
                return;
            }

            // A surprise may be a fault, so it moves the estimate only as far as a plausible residual would.
            double innovation = imbalance - (Mean * rate);
            double total = (Reuse * noise) + (Variance * trueRate * trueRate);
            total *= Math.Max(1, Math.Abs(innovation) / (Significant * Math.Sqrt(total)));
            gain = Variance * trueRate / total;
            guess = Mean + (gain * innovation);
        }

        Mean = guess;
        Variance = Math.Max(Variance * (1 - (gain * trueRate)), Math.Pow(LeastDoubt * Mean, 2));
    }
}
