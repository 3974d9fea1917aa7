namespace Recond.Estimation.Filters;

/// <summary>
/// Tells when the model has become a worse guide than a sensor that is left out for a bias. Without that sensor the
/// model may drift, and the sensor would then never be seen to agree with it again.
/// </summary>
/// <param name="bias">The error that it was left out for.</param>
internal sealed class LeftOutSensor(double bias)
{
    /// <summary>In the sensor's sigmas: a change so large from one reading to the next is the sensor's own.</summary>
    private const double Jump = 6;

    /// <summary>The readings over which the creep is averaged, and that it must have before it is judged.</summary>
    private const double Memory = 8;

    /// <summary>What the error would be if the sensor had only ever jumped.</summary>
    private double _jumps = bias;
    private RunningMean _creep;
    private double _last = double.NaN;

    /// <param name="sigma">Of the sensor.</param>
    /// <param name="modelSigma">Of what the model alone says that it should read.</param>
    public bool IsBetterGuide(double innovation, double sigma, double modelSigma)
    {
        _jumps += Math.Abs(innovation - _last) > Jump * sigma ? innovation - _last : 0;
        _last = innovation;
        _creep.Add(innovation - _jumps, Memory);

        // The two have crept further apart than the sensor ever jumped, or the model can no longer tell.
        bool hasCrept = Math.Abs(_creep.Value) > Math.Abs(_jumps) + (Jump * sigma);
        bool isBlurred = Math.Abs(_jumps + _creep.Value) < 1.5 * modelSigma && modelSigma > sigma;
        return _creep.Weight >= Memory && (hasCrept || isBlurred);
    }
}
