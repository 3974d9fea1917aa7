using Recond.Estimation.Steadiness;
using Recond.Numerics;

namespace Recond.Estimation.Diagnosis;

/// <summary>
/// When a meter's mean score is a fault. Scores are in standard deviations of one cycle's score, which is also what
/// offsets of one sigma would give them. The limits rise with the number of meters, so a large unit is as quiet as
/// a small one.
/// </summary>
internal sealed class Thresholds(int meters)
{
    /// <summary>A smaller change, or one that ends nearer to balance, is within what healthy meters may do.</summary>
    public const double LeastShift = 2.2;
    public const double LeastLevel = 2.0;

    private readonly double _offsets = Limits.Sidak(Math.Max(meters, 10));

    /// <summary>A change so many of its own standard deviations large is worth a look.</summary>
    public double Suspect { get; } = Limits.Sidak(Math.Max(meters, 10), 1e-4);

    /// <summary>And so many, an alarm.</summary>
    public double Convict { get; } = Limits.Sidak(Math.Max(meters, 10), 1e-8);

    /// <summary>A mean of so many cycles beyond this is too much for offsets and noise, whatever came before.</summary>
    public double Level(int cycles, double inflation) =>
        Math.Sqrt((_offsets * _offsets) + (Suspect * Suspect * inflation * ColouredNoise.VarianceOfMean(cycles)));
}
