using Recond.Connectors.Files.Cells;

namespace Recond.Connectors.Files;

/// <summary>
/// Turns a file's times into UTC, in the file's order. Only that order tells the first pass through autumn's repeated
/// hour from the second, and one day from the next where there is no date.
/// </summary>
/// <param name="pace">Null before it is known.</param>
internal sealed class Clockwork(int series, TimeZoneInfo? zone, DateOrder order, Pace? pace)
{
    /// <summary>A step back that is no longer than this is a row out of order.</summary>
    private const long Disorder = TimeSpan.TicksPerMinute;

    private readonly long?[] _lasts = new long?[series];
    private readonly int _direction = pace is { IsNewestFirst: true } ? -1 : 1;
    private readonly bool _isHourly = pace?.Usual > TimeSpan.TicksPerHour / 2;
    private readonly bool _isInterleaved = pace is { IsInterleaved: true };
    private long? _last;

    /// <summary>Null if it is no date in this order, or a time that the zone's clocks skip.</summary>
    public long? Ticks(int one, Moment moment)
    {
        if (moment.Ticks(order) is not { } ticks)
        {
            return null;
        }

        if (!moment.HasDate)
        {
            ticks += DateTime.UnixEpoch.Ticks - (moment.Offset?.Ticks ?? 0);
            double days = Math.Round((double)(Before(one) - ticks ?? 0) / TimeSpan.TicksPerDay);
            return _last = _lasts[one] = ticks + ((long)days * TimeSpan.TicksPerDay);
        }

        return (moment.Offset ?? OffsetAt(one, new DateTime(ticks))) is { } offset
            ? _last = _lasts[one] = ticks - offset.Ticks
            : null;
    }

    /// <summary>Where tags take turns, the busy ones tell the time for those that seldom report.</summary>
    private long? Before(int one) => _isInterleaved ? _last : _lasts[one];

    private TimeSpan? OffsetAt(int one, DateTime local)
    {
        if (zone is null || !zone.IsAmbiguousTime(local))
        {
            return zone is null ? TimeSpan.Zero : zone.IsInvalidTime(local) ? null : zone.GetUtcOffset(local);
        }

        TimeSpan[] offsets = [.. zone.GetAmbiguousTimeOffsets(local).OrderBy(offset => -_direction * offset.Ticks)];
        long first = local.Ticks - offsets[0].Ticks;
        bool isSecondPass = _direction * (Before(one) - first) > Disorder || (_isHourly && _lasts[one] == first);
        return offsets[isSecondPass ? 1 : 0];
    }
}
