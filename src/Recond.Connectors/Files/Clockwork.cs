using Recond.Connectors.Files.Cells;

namespace Recond.Connectors.Files;

/// <summary>
/// Turns one series' times into UTC, in the file's order. Only that order tells the first pass through autumn's
/// repeated hour from the second, and one day from the next where there is no date.
/// </summary>
internal struct Clockwork(TimeZoneInfo? zone, DateOrder order, bool isNewestFirst)
{
    private long? _last;
    private long _days;

    /// <summary>Null if it is no date in this order.</summary>
    public long? Ticks(Moment moment)
    {
        if (moment.Ticks(order) is not { } ticks)
        {
            return null;
        }

        if (!moment.HasDate)
        {
            ticks += DateTime.UnixEpoch.Ticks;
            _days += (long)Math.Round((_last - ticks - (_days * TimeSpan.TicksPerDay) ?? 0.0) / TimeSpan.TicksPerDay);
            return _last = ticks + (_days * TimeSpan.TicksPerDay) - (moment.Offset?.Ticks ?? 0);
        }

        return _last = ticks - (moment.Offset ?? OffsetAt(new DateTime(ticks))).Ticks;
    }

    private readonly TimeSpan OffsetAt(DateTime local)
    {
        if (zone is null || !zone.IsAmbiguousTime(local))
        {
            return zone?.GetUtcOffset(local) ?? TimeSpan.Zero;
        }

        TimeSpan[] offsets = zone.GetAmbiguousTimeOffsets(local);
        (TimeSpan first, TimeSpan second) = isNewestFirst
            ? (offsets.Min(), offsets.Max())
            : (offsets.Max(), offsets.Min());
        long early = local.Ticks - first.Ticks;
        return (isNewestFirst ? early >= _last : early <= _last) ? second : first;
    }
}
