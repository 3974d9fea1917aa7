using System.Numerics;

namespace Recond.Estimation.Filters;

/// <summary>
/// Finds that a filter's sensor scatters far more than its sigma. Noise makes most readings leap, to and fro, and
/// their innovations with them. Spikes make few leap, and a plant that leaves its model goes one way.
/// </summary>
internal sealed class ScatterWatch
{
    public const int Window = 48;
    public const int Glance = 12;

    /// <summary>In standard deviations. One healthy reading in twenty is beyond it.</summary>
    private const double Large = 2;
    private const int LongLag = 4;

    /// <summary>The newest first.</summary>
    private readonly double[] _readings = new double[Window + LongLag];

    // One bit for each reading, the newest lowest.
    private ulong _leaps;
    private ulong _turns;
    private ulong _misses;
    private int _count;
    private double _innovation;
    private double _usual = double.PositiveInfinity;

    /// <summary>Whether the last few readings look like noise. That is too little for an alarm.</summary>
    public bool IsSuspect { get; private set; }

    /// <summary>Over the long lag a plant that wanders scatters twice as much, and noise that lingers less.</summary>
    public bool IsNoisy => IsSuspect && _count == _readings.Length && Count(_leaps, Window) >= 30
        && Scatter(Window, LongLag) < 1.7 * Scatter(Window);

    public bool IsCalm => _count == _readings.Length && Count(_leaps, Window) <= 10;

    /// <summary>How many readings ago the leaps began.</summary>
    public int Onset => Enumerable.Range(0, Window).MaxBy(age => (3 * Count(_leaps, age + 1)) - age);

    /// <param name="deviation">The innovation's standard deviation.</param>
    public void Observe(double reading, double innovation, double sigma, double deviation)
    {
        // A filter that has widened for the noise, or does without the sensor, must not make it look calm.
        _usual = Math.Max(sigma, Math.Min(deviation, IsSuspect ? _usual : 1.02 * _usual));
        double change = reading - _readings[0];
        bool leaps = _count > 0
            && Math.Min(Math.Abs(change) / sigma, Math.Abs(innovation - _innovation) / _usual) > Large * Math.Sqrt(2);
        _leaps = Push(_leaps, leaps);
        _turns = Push(_turns, change * (_readings[0] - _readings[1]) < 0);
        _misses = Push(_misses, Math.Abs(innovation) > Large * _usual);
        _readings.AsSpan(..^1).CopyTo(_readings.AsSpan(1));
        (_readings[0], _innovation, _count) = (reading, innovation, Math.Min(_count + 1, _readings.Length));
        IsSuspect = IsSuspect
            ? Count(_leaps, Glance) > 2 && Count(_turns, Glance) > 2
            : _count > Glance && Count(_leaps, Glance) >= 7 && Count(_misses, Glance) >= 6 && Count(_turns, Glance) > 4;
    }

    /// <summary>The standard deviation of the newest readings about a straight line, by their differences.</summary>
    public double Scatter(int length, int lag = 1)
    {
        (double sum, double squares) = (0, 0);
        for (int age = 0; age < length; age++)
        {
            double change = _readings[age] - _readings[age + lag];
            (sum, squares) = (sum + change, squares + (change * change));
        }

        return Math.Sqrt(Math.Max(0, squares - (sum * sum / length)) / (2 * length));
    }

    private static ulong Push(ulong bits, bool bit) => (bits << 1) | (bit ? 1UL : 0);

    private static int Count(ulong bits, int newest) => BitOperations.PopCount(bits << (64 - newest));
}
