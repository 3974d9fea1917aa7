namespace Recond.Estimation.Diagnosis.Faults;

/// <summary>Averages a named fault's error over one review after another, and says whether it has gone.</summary>
/// <param name="cycles">Of one review: enough to tell this fault's size from zero.</param>
/// <param name="deviation">The standard deviation of a review's mean.</param>
/// <param name="peak">The largest size of the error so far.</param>
internal sealed class ErrorGauge(int cycles, double deviation, double peak)
{
    /// <summary>In standard deviations: an error so large is told from none review after review.</summary>
    public const double Clear = 8;

    /// <summary>In cycles.</summary>
    public const int ShortestReview = 4;

    /// <summary>In standard deviations: an error within this is no error. It is half of what raises an alarm.</summary>
    private const double Negligible = 3;

    /// <summary>The reviews over which the size that operators are told is averaged.</summary>
    private const double Memory = 8;

    /// <summary>A review may take so many times as long as planned.</summary>
    private const int LongestReview = 8;

    private RunningMean _smoothed;
    private double _sum;
    private double _variances;
    private int _count;
    private double _bestVariance = double.PositiveInfinity;

    public int Cycles => cycles;

    public double Deviation => deviation;

    public double Peak { get; private set; } = peak;

    /// <summary>The mean of the last few reviews that agree with each other.</summary>
    public double Smoothed => _smoothed.Value;

    /// <summary>The error that a healthy lead shows. It is 0 but for a fault that an earlier version stored.</summary>
    public double HealthyLevel { get; init; }

    /// <summary>Takes one cycle's error and its variance. At the end of a review, returns what that found.</summary>
    public (double Size, bool IsGone)? Add(double error, double variance)
    {
        if (!double.IsFinite(error + variance))
        {
            return null;
        }

        _sum += error;
        _variances += variance;
        _count++;

        // With the faulty meter left out, a cycle may say less of its error than was thought when it was named.
        double noise = Math.Sqrt(2 * _variances) / _count;
        bool isBlurred = 2 * Negligible * noise > Peak && _count < LongestReview * (long)cycles;

        // A drift that has grown can be told from none in less time than at first.
        if (isBlurred || _count < Math.Max(ShortestReview, cycles * Math.Min(1, Clear * deviation / Peak)))
        {
            return null;
        }

        double size = _sum / _count;
        double meanVariance = _variances / _count;
        double negligible = Negligible * deviation * Math.Sqrt(Math.Max(1, (double)cycles / _count));
        _sum = 0;
        _variances = 0;
        _count = 0;

        // With other meters gone the balances may say little of this one, and that is no recovery.
        _bestVariance = Math.Min(_bestVariance, meanVariance);
        double blur = _bestVariance > 0 ? Math.Sqrt(meanVariance / _bestVariance) : 1;
        if (blur > 2 && negligible * blur > Peak)
        {
            return null;
        }

        _smoothed = Math.Abs(size - Smoothed) > negligible * blur ? default : _smoothed;
        _smoothed.Add(size, Memory);

        double remaining = Math.Min(Math.Abs(size), Math.Abs(size - HealthyLevel));
        Peak = Math.Max(Peak, remaining - noise);
        return (size, remaining < Math.Min(negligible * blur, Peak / 2));
    }
}
