namespace Recond.Estimation.Steadiness;

/// <summary>
/// The noise that the detectors assume until they have seen worse: a lag-1 correlation of 0.5. A test that took
/// sigma / √n for the error of a mean would end up alarming on every healthy meter.
/// </summary>
internal static class ColouredNoise
{
    /// <summary>So many samples are worth one independent one.</summary>
    public const double Redundancy = 3;

    /// <summary>The variance of the mean of n samples of variance 1, to within 6 %.</summary>
    public static double VarianceOfMean(double n) => Redundancy / (n + Redundancy - 1);
}
