namespace Recond.Estimation.Horizons;

/// <summary>
/// Which variance a tag's location is given. Each is sigma²/n plus the variance of the meter's offset.
/// </summary>
internal enum Weighting
{
    /// <summary>For the estimate: n counts all fresh samples, as in the published methods.</summary>
    Samples,

    /// <summary>For uncertainties and tests: n leaves out the samples that the location ignored.</summary>
    Inliers,

    /// <summary>For alarms: a meter is allowed an offset of one sigma, or its accuracy if that is more.</summary>
    Lasting,
}
