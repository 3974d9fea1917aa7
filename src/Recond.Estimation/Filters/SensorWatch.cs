namespace Recond.Estimation.Filters;

/// <summary>What to do with a reading.</summary>
internal enum Ruling
{
    Use,

    /// <summary>It is far off. It counts for little, and is reported.</summary>
    Spike,

    /// <summary>The sensor has jumped, and is set aside until it is clear why.</summary>
    Wait,

    /// <summary>The plant has left the model behind, so the filter must listen more.</summary>
    Follow,

    /// <summary>The sensor has jumped and stayed there, as no plant with inertia does.</summary>
    Bias,
}

/// <summary>
/// Judges one sensor by its innovations, in their own standard deviations. A spike comes alone. A bias comes at once
/// and stays level. A true change of the process builds up, or dies away.
/// </summary>
internal sealed class SensorWatch
{
    public const double Far = 3.5;

    /// <summary>Spikes do not come so many times in a row on one side.</summary>
    private const int Burst = 3;
    private const int Waiting = 12;

    /// <summary>
    /// A sensor must have agreed for so long before a jump is held against it, and not against the filter.
    /// </summary>
    private const int Trusted = 30;

    /// <summary>A mean of the recent innovations beyond this is more than coloured noise gives.</summary>
    private const double Lean = 1.9;

    /// <summary>The newest first, with 0 in place of past spikes.</summary>
    private readonly double[] _recent = new double[2 * Waiting];
    private int _length;
    private int _agreed;
    private double _deviation;
    private double _lean;
    private double _farShare;

    /// <summary>How many readings ago the present jump came.</summary>
    public int RunLength => _length;

    /// <summary>The size of the last bias.</summary>
    public double Level { get; private set; }

    public bool IsWaiting => _length >= Burst;

    public void Reset() => (_length, _agreed, _lean, _farShare) = (0, 0, 0, 0);

    public void Excuse() => _agreed = 0;

    /// <param name="deviation">The innovation's standard deviation.</param>
    public Ruling Observe(double innovation, double deviation)
    {
        // Without its sensor the filter grows unsure, which must not make a growing run look level.
        _deviation = _length > 0 ? _deviation : deviation;
        double z = innovation / _deviation;

        // Once a run has begun, noise may bring a reading back half way without ending it.
        bool continues = _length > 0 && z * Math.Sign(_recent[_length - 1]) > (_length > 1 ? Far / 2 : Far);
        if (!continues)
        {
            _recent.AsSpan(0, _length).Clear();
            _length = 0;
        }

        _recent.AsSpan(..^1).CopyTo(_recent.AsSpan(1));
        _recent[0] = z;
        _farShare += ((continues || Math.Abs(z) <= Far ? 0 : 1) - _farShare) / 20;
        if (!continues && Math.Abs(z) <= Far)
        {
            (_lean, _agreed) = (_lean + ((z - _lean) / 8), Math.Min(_agreed + 1, Trusted));
            return Math.Abs(_lean) > Lean ? Followed() : Ruling.Use;
        }

        if (++_length < Burst)
        {
            return _farShare > 0.5 ? Followed() : Ruling.Spike;
        }

        (double newer, double older) = (Median(0, _length / 2), Median((_length + 1) / 2, _length));
        double level = (older + newer) / 2;
        bool isLevel = Math.Abs(newer - older) < 3 + (0.1 * Math.Abs(level)) + (6.0 / _length);
        double forStep = Explained(_length, isRamp: false)
            - Enumerable.Range(_length, Waiting).Max(length => Explained(length, isRamp: true));
        if (_agreed < Trusted || (!isLevel && _length > Burst + 1) || forStep < (_length < Waiting ? -6 : 0))
        {
            return Followed();
        }

        Level = level * _deviation;
        return _length < Waiting ? Ruling.Wait : Ruling.Bias;
    }

    /// <summary>The sum of squares that a step or a ramp over the newest innovations explains.</summary>
    private double Explained(int length, bool isRamp)
    {
        (double product, double squares) = (0, 0);
        for (int age = 0; age < length; age++)
        {
            double shape = isRamp ? length - age : 1;
            (product, squares) = (product + (shape * _recent[age]), squares + (shape * shape));
        }

        return product * product / squares;
    }

    private Ruling Followed()
    {
        Reset();
        return Ruling.Follow;
    }

    private double Median(int from, int to)
    {
        Span<double> sorted = stackalloc double[to - from];
        _recent.AsSpan(from..to).CopyTo(sorted);
        sorted.Sort();
        return (sorted[(sorted.Length - 1) / 2] + sorted[sorted.Length / 2]) / 2;
    }
}
