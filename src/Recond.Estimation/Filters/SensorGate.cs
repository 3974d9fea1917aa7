namespace Recond.Estimation.Filters;

/// <summary>What a filter is to do with a reading.</summary>
internal enum Ruling
{
    Use,

    /// <summary>It is far off. It counts for little, and is reported.</summary>
    Spike,

    /// <summary>The sensor has jumped, and is not listened to while the diagnosis looks into it.</summary>
    SetAside,

    /// <summary>The plant has left the model behind, so the filter must listen more.</summary>
    Follow,
}

/// <summary>
/// Decides from one sensor's innovations what the filter does with its next reading. It cannot wait for the diagnosis,
/// and accuses nobody. A spike comes alone. A bias comes at once and stays level, as nothing with inertia does. A true
/// change of the process builds up.
/// </summary>
internal sealed class SensorGate(TimeScales times)
{
    /// <summary>In standard deviations.</summary>
    public const double Far = 3.5;

    /// <summary>Spikes do not come so many times in a row on one side.</summary>
    private const int Burst = 3;

    /// <summary>A mean of the last few innovations beyond this is more than coloured noise gives.</summary>
    private const double MostLean = 1.9;
    private const double LeanMemory = 8;

    private RunningMean _lean = new(0, LeanMemory);
    private RunningMean _recent = new(0, Burst);
    private RunningMean _level;
    private double _deviation;
    private int _agreed;
    private bool _wasOdd;

    /// <summary>How many readings in a row have been far off on one side.</summary>
    public int Run { get; private set; }

    public bool IsSetAside => Run >= Burst;

    /// <summary>Whether the readings have begun to leave the filter, so that it must stop vouching.</summary>
    public bool IsDeparting => Run >= Burst - 1;

    public void Reset()
    {
        Run = 0;
        _agreed = 0;
        _lean = new RunningMean(0, LeanMemory);
    }

    /// <summary>The filter is running blind, so a jump must not be held against the sensor.</summary>
    public void Excuse() => _agreed = 0;

    /// <param name="deviation">The innovation's standard deviation.</param>
    public Ruling Observe(double innovation, double deviation)
    {
        // Without its sensor the filter grows unsure, which must not make a growing run look level.
        _deviation = Run > 0 ? _deviation : deviation;
        double z = innovation / _deviation;

        // Once a run has begun, noise may bring a reading back half way without ending it.
        bool continues = Run > 0 && z * Math.Sign(_level.Value) > (Run > 1 ? Far / 2 : Far);

        // One reading out of line may be a spike on top of a bias.
        bool isOdd = IsSetAside && !(continues && IsLevel(z));
        bool isForgiven = isOdd && !_wasOdd;
        _wasOdd = isOdd;
        if (isForgiven)
        {
            return Ruling.SetAside;
        }

        if (!continues)
        {
            Run = 0;
            _level = default;
        }

        if (!continues && Math.Abs(z) <= Far)
        {
            _lean.Add(z, LeanMemory);
            _recent.Add(z, Burst);
            _agreed = Math.Min(_agreed + 1, times.Patience);
            return Math.Abs(_lean.Value) > MostLean ? Followed() : Ruling.Use;
        }

        Run++;
        _level.Add(z, memory: Run);
        if (Run < Burst)
        {
            return Ruling.Spike;
        }

        // A sensor must have agreed for a while before a jump is held against it, and not against the filter.
        bool cameAtOnce = _recent.Value / _level.Value < 0.25 && _agreed >= times.Patience;
        return cameAtOnce && IsLevel(z) && Run <= 2 * times.Patience ? Ruling.SetAside : Followed();
    }

    /// <summary>Whether a reading is where the run has been, or so far beyond that it can only be a spike.</summary>
    private bool IsLevel(double z)
    {
        double size = Math.Abs(_level.Value);
        return Math.Abs(z - _level.Value) < Far + (0.1 * size) || Math.Abs(z) > 2.5 * size;
    }

    private Ruling Followed()
    {
        Reset();
        return Ruling.Follow;
    }
}
