using Recond.OpcUa.Channels;
using Recond.OpcUa.Encoding;
using Recond.OpcUa.Sessions;

namespace Recond.OpcUa.Subscriptions;

/// <summary>
/// A session's one subscription (OPC 10000-4, 5.13 and 5.14). While <see cref="RunAsync"/> runs, no news of an item
/// means that its value stands. When that can no longer be vouched for it throws, and the session is to be rebuilt.
/// </summary>
public sealed class Subscription
{
    /// <summary>Not <c>uint.MaxValue</c>: node-opcua takes that for no handle, and reports the item as 0.</summary>
    internal const uint ClockHandle = int.MaxValue;

    private const uint MostValuesPerMessage = 10_000;
    private const uint LongestQueue = 100;
    private const int Reporting = 2;

    private static readonly TimeSpan WantedKeepAlive = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan LongestInterval = TimeSpan.FromHours(1);

    private bool _hasRun;

    private Subscription(Session session, uint id, TimeSpan interval, uint keepAliveCount)
    {
        (Session, Id, PublishingInterval) = (session, id, interval);
        KeepAlive = Milliseconds(interval.TotalMilliseconds * Math.Max(1, keepAliveCount));
    }

    /// <summary>As the server revised it.</summary>
    public TimeSpan PublishingInterval { get; }

    /// <summary>The longest that the server says it will be silent for.</summary>
    public TimeSpan KeepAlive { get; }

    internal static NodeId ServerClock { get; } = NodeId.Standard(2258);

    internal Session Session { get; }

    internal uint Id { get; }

    /// <summary>How often the server's clock is sampled; null if it cannot be.</summary>
    internal TimeSpan? ClockInterval { get; private set; }

    public static async Task<Subscription> CreateAsync(
        Session session, TimeSpan publishingInterval, CancellationToken cancellation)
    {
        // Publish requests are what keeps the session alive, so they must come round well within its timeout.
        double interval = Math.Clamp(
            publishingInterval.TotalMilliseconds, 1, Math.Max(1, session.Ticket.Timeout.TotalMilliseconds / 4));
        uint keepAliveCount = (uint)Math.Max(1, WantedKeepAlive.TotalMilliseconds / interval);
        UaWriter fields = new UaWriter()
            .Double(interval)
            .UInt32((uint)Math.Max(3 * keepAliveCount, session.Ticket.Timeout.TotalMilliseconds / interval))
            .UInt32(keepAliveCount)
            .UInt32(MostValuesPerMessage)
            .Boolean(true) // PublishingEnabled
            .Byte(0); // Priority
        Subscription subscription = await session.CallAsync(
            Service.CreateSubscription,
            fields,
            (ref reader) =>
            {
                (uint id, double revised, _) = (reader.UInt32(), reader.Double(), reader.UInt32());
                return new Subscription(session, id, Milliseconds(revised >= 1 ? revised : interval), reader.UInt32());
            },
            cancellation);

        MonitoredItem clock = new(ClockHandle, ServerClock, WantedKeepAlive);
        MonitoringResult result = (await subscription.MonitorAsync([clock], cancellation))[0];
        subscription.ClockInterval = result.Status.IsGood ? result.SamplingInterval : null;
        return subscription;
    }

    /// <summary>Adds items, also while it runs. Each has its own result, so one unknown node stops no other.</summary>
    public Task<List<MonitoringResult>> MonitorAsync(
        IReadOnlyList<MonitoredItem> items, CancellationToken cancellation) =>
        Session.Monitoring.RunAsync(items, batch =>
        {
            UaWriter fields = new UaWriter().UInt32(Id).Int32(Session.BothTimestamps);
            fields.Array(batch, item => Session.WriteValueId(fields, item.Node, AttributeId.Value)
                .Int32(Reporting)
                .UInt32(item.Handle)
                .Double(item.SamplingInterval.TotalMilliseconds)
                .NoExtensionObject() // Filter
                .UInt32((uint)Math.Clamp(Math.Ceiling(PublishingInterval / item.SamplingInterval), 1, LongestQueue))
                .Boolean(true)); // DiscardOldest
            return Session.CallAsync(
                Service.CreateMonitoredItems, fields, (ref reader) => reader.Array(ReadResult), cancellation);
        });

    /// <summary>
    /// Delivers changes until cancelled, or until it throws a <see cref="UaException"/>, and none after that. It runs
    /// only once, since what the server sends between two runs would be lost.
    /// </summary>
    /// <param name="deliver">Is called for one message at a time, in order. It must not wait, or keep the span.</param>
    public Task RunAsync(Action<ReadOnlySpan<ValueChange>> deliver, CancellationToken cancellation) =>
        Interlocked.Exchange(ref _hasRun, true)
            ? throw new InvalidOperationException("A subscription runs only once.")
            : new PublishLoop(this, deliver).RunAsync(cancellation);

    private static MonitoringResult ReadResult(ref UaReader reader)
    {
        (StatusCode status, _) = (reader.Status(), reader.UInt32()); // MonitoredItemId
        var result = new MonitoringResult(status, Milliseconds(reader.Double()), reader.UInt32());
        reader.SkipExtensionObject(); // FilterResult
        return result;
    }

    private static TimeSpan Milliseconds(double count) =>
        TimeSpan.FromMilliseconds(count > 0 ? Math.Min(count, LongestInterval.TotalMilliseconds) : 0);
}
