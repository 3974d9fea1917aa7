using Recond.Models;

namespace Recond.Estimation.Filters;

/// <summary>
/// One sensor's slots in a belief: its offset, what it sees now, and what it saw over the time of its delay.
/// </summary>
internal sealed class DelayLine
{
    /// <summary>A longer delay is covered by copies further apart, with a straight line between them.</summary>
    private const int MostSpans = 24;

    /// <summary>Of the spacing. Cycles jitter, and must not miss their copy for it.</summary>
    private const double Leeway = 0.9;

    private readonly double[] _times;
    private readonly double _spacing;
    private int _newest;

    public DelayLine(Variable sensor, TimeSpan cycle, int firstSlot)
    {
        int spans = (int)Math.Min(MostSpans, Math.Ceiling(sensor.Delay / cycle));
        (Delay, _spacing) = (sensor.Delay.TotalSeconds, Leeway * sensor.Delay.TotalSeconds / Math.Max(1, spans));
        _times = new double[spans == 0 ? 0 : (int)Math.Ceiling(spans / Leeway) + 1];
        (Present, Offset) = (firstSlot, sensor.Offset.IsGiven ? firstSlot + 1 + _times.Length : null);
        Slots = 1 + _times.Length + (Offset is null ? 0 : 1);
        Clear();
    }

    public double Delay { get; }

    public int Slots { get; }

    public int Present { get; }

    /// <summary>Null for a sensor that states no accuracy.</summary>
    public int? Offset { get; }

    public void Clear() => Array.Fill(_times, double.NaN);

    /// <summary>The slot for a copy at this time, if one is due.</summary>
    /// <param name="isNeeded">Whether the next reading will be of this very time.</param>
    public int? Claim(double time, bool isNeeded = false)
    {
        if (_times.Length == 0 || (time - _times[_newest] < _spacing && !isNeeded))
        {
            return null;
        }

        _newest = (_newest + 1) % _times.Length;
        _times[_newest] = time;
        return Present + 1 + _newest;
    }

    /// <summary>What a reading that comes now is of; null if that was before the filter began.</summary>
    public Probe? ProbeAt(double now)
    {
        (int newer, double newerTime) = (Present, now);
        for (int age = 0; age < _times.Length; age++)
        {
            int k = (_newest - age + _times.Length) % _times.Length;
            if (_times[k] <= now - Delay + 1e-6)
            {
                double share = Math.Max(0, now - Delay - _times[k]) / (newerTime - _times[k]);
                return new Probe(Present + 1 + k, newer, share, Offset);
            }

            (newer, newerTime) = (Present + 1 + k, _times[k]);
        }

        return Delay == 0 ? new Probe(Present, Present, 0, Offset) : null;
    }
}
