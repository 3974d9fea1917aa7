using Microsoft.Extensions.Time.Testing;

namespace Recond.Tests.Support;

/// <summary>A fake clock whose wall time can be set without moving its timestamps and timers.</summary>
internal sealed class JumpingTime(DateTimeOffset start) : TimeProvider
{
    private readonly FakeTimeProvider _steady = new(start);
    private long _offset;

    /// <summary>What a clock that was never set would show.</summary>
    public DateTimeOffset Unset => _steady.GetUtcNow();

    public override long TimestampFrequency => _steady.TimestampFrequency;

    public void Advance(TimeSpan span) => _steady.Advance(span);

    public void Jump(TimeSpan by) => Interlocked.Add(ref _offset, by.Ticks);

    public override DateTimeOffset GetUtcNow() => Unset.AddTicks(Volatile.Read(ref _offset));

    public override long GetTimestamp() => _steady.GetTimestamp();

    public override ITimer CreateTimer(TimerCallback callback, object? state, TimeSpan dueTime, TimeSpan period) =>
        _steady.CreateTimer(callback, state, dueTime, period);
}
