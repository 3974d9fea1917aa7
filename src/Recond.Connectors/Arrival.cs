namespace Recond.Connectors;

/// <summary>When and how a reading got here.</summary>
/// <param name="Timestamp">By the monotonic clock, from which a reading ages.</param>
/// <param name="Time">By the wall clock, against which a reading's own date is judged.</param>
/// <param name="Session">The <see cref="Link.Session"/> that it came in.</param>
/// <param name="IsReplay">Whether it came out of a store, as a retained message does, and may be of any age.</param>
public readonly record struct Arrival(long Timestamp, DateTimeOffset Time, long Session, bool IsReplay)
{
    public static Arrival Now(TimeProvider time, long session, bool isReplay = false) =>
        new(time.GetTimestamp(), time.GetUtcNow(), session, isReplay);
}
