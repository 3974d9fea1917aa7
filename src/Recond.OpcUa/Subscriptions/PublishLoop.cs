using System.Collections.Concurrent;
using System.Runtime.InteropServices;
using Recond.OpcUa.Channels;
using Recond.OpcUa.Encoding;
using Recond.OpcUa.Sessions;

namespace Recond.OpcUa.Subscriptions;

/// <summary>
/// Keeps Publish requests waiting at the server, and watches for the ways in which their answers stop.
/// </summary>
internal sealed class PublishLoop(Subscription subscription, Action<ReadOnlySpan<ValueChange>> deliver)
{
    private const int MostOutstanding = 3;

    private static readonly TimeSpan Slack = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(100);

    private readonly Session _session = subscription.Session;
    private readonly TimeProvider _time = subscription.Session.Channel.Options.Time;
    private readonly ConcurrentQueue<uint> _unacknowledged = new();
    private readonly List<ValueChange> _changes = [];
    private readonly MessageOrder _order = new(subscription.Session.Channel.Options.Time);
    private readonly Lock _receiving = new();
    private int _outstanding = MostOutstanding;
    private bool _hasEnded;
    private long _heard;
    private volatile Tick _tick = null!;

    /// <summary>Two keep-alives may go missing.</summary>
    private TimeSpan LongestSilence => (3 * subscription.KeepAlive) + Slack;

    public async Task RunAsync(CancellationToken cancellation)
    {
        _heard = _time.GetTimestamp();
        _tick = new Tick(null, _heard);
        using var ending = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        List<Task> duties = [WatchAsync(ending.Token)];
        duties.AddRange(Enumerable.Range(0, MostOutstanding).Select(_ => PollAsync(ending.Token)));
        try
        {
            while (true)
            {
                Task ended = await Task.WhenAny(duties);
                await ended;
                duties.Remove(ended);
            }
        }
        finally
        {
            // A value that came after the caller has marked its tags as lost would stand as good for ever.
            lock (_receiving)
            {
                _hasEnded = true;
            }

            await ending.CancelAsync();
            await Task.WhenAll(duties).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private static UaException Dead(string why) => new(StatusCode.BadNoSubscription, why);

    /// <summary>One request after another. It returns if the server wants fewer at a time.</summary>
    private async Task PollAsync(CancellationToken cancellation)
    {
        // Never 0, which some gateways answer with a timeout at once.
        TimeSpan hint = (MostOutstanding * subscription.KeepAlive) + _session.Channel.Options.Patience;
        while (true)
        {
            List<uint> received = [];
            while (_unacknowledged.TryDequeue(out uint sequence))
            {
                received.Add(sequence);
            }

            var fields = new UaWriter();
            fields.Array(received, sequence => fields.UInt32(subscription.Id).UInt32(sequence));
            try
            {
                var request = new Request<bool>(Service.Publish, fields, Receive);
                await _session.Channel.PollAsync(request, _session.Ticket.Token, hint, cancellation);
            }
            catch (UaException e) when (!_session.Channel.IsBroken
                && e.Status is StatusCode.BadTimeout or StatusCode.BadTooManyPublishRequests)
            {
                received.ForEach(_unacknowledged.Enqueue);
                if (e.Status == StatusCode.BadTooManyPublishRequests && Interlocked.Decrement(ref _outstanding) > 0)
                {
                    return;
                }

                await Task.Delay(Pause, _time, cancellation);
            }
        }
    }

    /// <summary>Runs on the channel's receiver, so never twice at once.</summary>
    private bool Receive(ref UaReader reader)
    {
        _changes.Clear();
        var message = Notification.Read(ref reader, _changes);
        if (message.Subscription != subscription.Id)
        {
            return false;
        }

        if (message.Change is { } change)
        {
            throw Dead($"the server ended the subscription: {change.Name}");
        }

        lock (_receiving)
        {
            if (!_hasEnded)
            {
                _heard = _time.GetTimestamp();
                _order.Accept(message, _changes, Deliver);
            }
        }

        if (!message.IsKeepAlive)
        {
            _unacknowledged.Enqueue(message.Sequence);
        }

        return true;
    }

    private void Deliver(List<ValueChange> changes)
    {
        changes.RemoveAll(TakeTick);
        deliver(CollectionsMarshal.AsSpan(changes));
    }

    private bool TakeTick(ValueChange change)
    {
        if (change.Handle == Subscription.ClockHandle)
        {
            _tick = new Tick(change.Value.Value.Content, _time.GetTimestamp());
        }

        return change.Handle == Subscription.ClockHandle;
    }

    private async Task WatchAsync(CancellationToken cancellation)
    {
        long touched = _time.GetTimestamp();
        while (true)
        {
            await Task.Delay(5 * Pause, _time, cancellation);
            lock (_receiving)
            {
                _order.RequireNoGapOlderThan(Slack);
                if (_time.GetElapsedTime(_heard) > LongestSilence)
                {
                    throw Dead("its keep-alives have stopped");
                }

                touched = Math.Max(touched, _heard);
            }

            // A server may revise the keep-alive to more than the session's timeout. This also finds a dead link then.
            if (_time.GetElapsedTime(touched) > _session.Ticket.Timeout / 3)
            {
                touched = _time.GetTimestamp();
                await ReadClockAsync(cancellation);
            }

            if (_time.GetElapsedTime(_tick.Timestamp) > LongestSilence + (3 * subscription.ClockInterval))
            {
                await CheckClockAsync(cancellation);
            }
        }
    }

    /// <summary>
    /// A subscription may keep alive and yet report nothing. It has, if the server's clock runs unreported.
    /// </summary>
    private async Task CheckClockAsync(CancellationToken cancellation)
    {
        Tick last = _tick;
        object? now = await ReadClockAsync(cancellation);
        if (ReferenceEquals(last, _tick))
        {
            _tick = Equals(now, last.Value) || now is null
                ? last with { Timestamp = _time.GetTimestamp() }
                : throw Dead("the subscription keeps alive but has stopped reporting");
        }
    }

    private async Task<object?> ReadClockAsync(CancellationToken cancellation) =>
        (await _session.ReadAsync([Subscription.ServerClock], AttributeId.Value, cancellation))[0].Value.Content;

    private sealed record Tick(object? Value, long Timestamp);
}
