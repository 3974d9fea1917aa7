namespace Recond.Estimation.Filters;

/// <summary>
/// How hard a filter has lately had to work to keep up. Having to listen more once is a change in the plant. Having to
/// again and again means that a sensor, an input or the model is wrong, and the quiet cycles between prove nothing.
/// </summary>
/// <param name="delay">The model's longest, in cycles.</param>
internal sealed class Strain(TimeScales times, double delay)
{
    /// <summary>Having to listen more so often, each soon after the last, is divergence.</summary>
    private const int MostFollowings = 5;

    /// <summary>
    /// The cycles of doubt after one surprise. A late sensor shows only after its delay whether the filter has caught
    /// up. The doubt doubles with each further surprise, up to the memory.
    /// </summary>
    private readonly double _catching = (2.5 * times.Dwell) + delay;
    private long _quiet = int.MaxValue;
    private int _followings;
    private double _doubt;

    public bool IsInDoubt => _quiet <= _doubt;

    public bool HasDiverged => _followings > MostFollowings;

    /// <summary>Whether it has diverged and not yet been quiet for long.</summary>
    public bool IsLost { get; private set; }

    /// <summary>The cycles within which two surprises are taken to have one cause.</summary>
    public static int MemoryOf(TimeScales times) => Math.Max(times.Settling / 4, 2 * times.Patience);

    /// <summary>Call it once in each cycle.</summary>
    public void Observe(bool isSurprised)
    {
        if (isSurprised)
        {
            int memory = MemoryOf(times);
            _followings = _quiet + 1 < _catching ? _followings + 1 : 1;
            // Surprises that come within a few cycles of each other are one.
            double longer = _quiet < times.Dwell / 2 ? _doubt : 2 * _doubt;
            _doubt = _quiet < memory ? Math.Max(_catching, Math.Min(longer, memory)) : _catching;
        }

        _quiet = isSurprised ? 0 : _quiet + 1;
        IsLost = HasDiverged || (IsLost && IsInDoubt);
    }

    /// <summary>The surprises so far have a known cause, and do not count towards divergence.</summary>
    public void Excuse() => _followings = 0;
}
