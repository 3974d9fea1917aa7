namespace Recond.Simulation.Moving.Signals;

/// <summary>
/// Correlated noise through a first-order lag, scaled to a variance of 1. It is drawn at whole seconds and runs
/// straight between them, so it is the same function of time at whatever times it is read.
/// </summary>
internal sealed class Wander
{
    private readonly CorrelatedNoise _source;
    private readonly Lag _smoothing;
    private readonly double _scale;
    private double _second;
    private double _before;
    private double _value;

    public Wander(RandomStream random, double correlationTime, double smoothingTime)
    {
        const double interval = 1;
        double time = Math.Max(correlationTime, interval);
        _source = new CorrelatedNoise(random, time, interval);
        _smoothing = new Lag(smoothingTime, interval);

        // The lag keeps this share of the variance. It is also the covariance of the lag's input and output.
        double kept = time / (time + smoothingTime);
        _scale = 1 / Math.Sqrt(kept);
        _value = (kept * _source.Value) + (Math.Sqrt(kept * (1 - kept)) * random.Normal());
    }

    /// <summary>Time must not go back.</summary>
    public double At(double time)
    {
        while (_second < time)
        {
            double lastInput = _source.Value;
            _before = _value;
            _value = _smoothing.Next(_value, lastInput, _source.Next());
            _second++;
        }

        return _scale * (_value + ((_second - time) * (_before - _value)));
    }
}
