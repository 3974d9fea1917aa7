using Recond.Simulation.Moving.Signals;

namespace Recond.Simulation.Moving.Process;

/// <summary>
/// Chooses how fast a tank fills. One that fills or empties by design is turned round near each end of its range.
/// Any other is loosely held at its nominal level. Either way the rate wanders, and is cut back before an end.
/// </summary>
internal sealed class TankOperator
{
    /// <summary>The share of the range that is left when the tank is turned round.</summary>
    private const double TurningMargin = 0.1;

    /// <summary>The share that the level keeps clear of, and that the lag of the outflow may fill.</summary>
    private const double Reserve = 0.05;

    private const double ShortestBrakingTime = 5;

    private readonly TankStock _stock;
    private readonly double _capacity;
    private readonly double _throughput;
    private readonly double _swing;
    private readonly Wander _wander;
    private readonly double _brakingTime;
    private double _designRate;

    /// <param name="swing">The standard deviation of the rate's wander, as a share of the throughput.</param>
    /// <param name="lag">Of the outflow behind the inflow, as drawn.</param>
    public TankOperator(TankStock stock, double designRate, double throughput, double swing, Wander wander, double lag)
    {
        _stock = stock;
        _capacity = stock.Full - stock.Empty;
        _designRate = designRate;
        _throughput = throughput;
        _swing = swing * throughput;
        _wander = wander;
        Lag = throughput > 0 ? Math.Min(lag, Reserve * _capacity / throughput) : lag;

        // A level under proportional control behind a lag does not overshoot if it is four times as slow.
        _brakingTime = Math.Max(4 * Lag, ShortestBrakingTime);
    }

    /// <summary>The lag of the outflow, shortened so that a small tank can take up a change of load.</summary>
    public double Lag { get; }

    public double RateAt(double time, double load)
    {
        double stored = _stock.Stored;
        double roomAhead = _designRate > 0 ? _stock.Full - stored : stored - _stock.Empty;
        if (roomAhead < TurningMargin * _capacity)
        {
            _designRate = -_designRate;
        }

        double rate = load * (_designRate + (_swing * _wander.At(time)));
        if (Math.Abs(_designRate) < _swing)
        {
            // One standard deviation of the wander moves the level by a quarter of its range.
            rate -= stored * Math.Min(4 * _swing / _capacity, 1 / _brakingTime);
        }

        double highest = Math.Max(_stock.Full - (Reserve * _capacity), 0);
        double lowest = Math.Min(_stock.Empty + (Reserve * _capacity), 0);
        rate = Math.Min(rate, Math.Max((highest - stored) / _brakingTime, -_throughput));
        return Math.Max(rate, Math.Min((lowest - stored) / _brakingTime, _throughput));
    }
}
