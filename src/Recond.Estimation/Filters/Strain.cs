namespace Recond.Estimation.Filters;

/// <summary>
/// How hard a filter has lately had to work to keep up. Having to listen more once is a change in the plant. Having to
/// again and again means that a sensor, an input or the model is wrong, and the quiet cycles between prove nothing.
/// </summary>
/// <param name="delay">The model's longest, in cycles.</param>
internal sealed class Strain(double delay)
{
    /// <summary>Having to listen more so often, each soon after the last, is divergence.</summary>
    private const int MostFollowings = 5;

    /// <summary>In cycles: the doubt after one surprise. It doubles with each further one, up to the memory.</summary>
    private const int Catching = 5;
    private const int Memory = 80;

    private long _quiet = int.MaxValue;
    private int _followings;
    private int _doubt;

    public bool IsInDoubt => _quiet <= _doubt;

    public bool HasDiverged => _followings > MostFollowings;

    /// <summary>Whether it has diverged and not yet been quiet for long.</summary>
    public bool IsLost { get; private set; }

    /// <summary>Call it once in each cycle.</summary>
    public void Observe(bool isSurprised)
    {
        if (isSurprised)
        {
            _followings = _quiet + 1 < (3 * Catching) + delay ? _followings + 1 : 1;
            _doubt = _quiet < Memory ? Math.Min(2 * _doubt, Memory) : Catching;
        }

        _quiet = isSurprised ? 0 : _quiet + 1;
        IsLost = HasDiverged || (IsLost && IsInDoubt);
    }

    /// <summary>The surprises so far have a known cause, and do not count towards divergence.</summary>
    public void Excuse() => _followings = 0;
}
