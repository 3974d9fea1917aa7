using System.Threading.Channels;
using Microsoft.Extensions.Logging;
using Recond.OpcUa.Encoding;
using Recond.OpcUa.Sessions;
using Recond.OpcUa.Subscriptions;

namespace Recond.Connectors.OpcUa;

/// <summary>Has a subscription watch the nodes that units ask for, and turns their changes into readings.</summary>
internal sealed partial class TagFeed(TimeSpan interval, TimeProvider time, ILogger log)
{
    private const int MostNamed = 20;

    private readonly Lock _gate = new();
    private readonly Dictionary<NodeAddress, Item> _byAddress = [];
    private readonly List<Item> _items = [];
    private readonly ILogger _log = log;

    public Tally Bad { get; } = new(time);

    public IEnumerable<NodeAddress> Nodes => Items().Select(item => item.Address);

    public void Add(string address, IReadOnlyList<TagBinding> tags, ChannelWriter<Reading> readings)
    {
        using Lock.Scope locked = _gate.EnterScope();
        foreach ((string tag, int variable) in tags)
        {
            NodeAddress node = OpcUaText.Node(TagAddress.Of(tag, address));
            if (!_byAddress.TryGetValue(node, out Item? item))
            {
                _items.Add(_byAddress[node] = item = new Item((uint)_items.Count + 1, node));
            }

            item.Add(readings, variable);
        }
    }

    /// <summary>Creates the items, and until cancelled keeps trying those that fail or are added.</summary>
    public async Task MonitorAsync(Session session, Subscription subscription, long number, CancellationToken stop)
    {
        int known = 0;
        List<Item> failed = await AttemptNewAsync();

        while (true)
        {
            await Task.Delay(NodeFaults.RetryInterval, time, stop);
            if (failed.Exists(item => item.Fault == NodeFaults.NoNamespace))
            {
                await session.RefreshNamespacesAsync(stop);
            }

            failed = await AttemptAsync([.. failed.Union(await ReturnedAsync(session, stop))]);
            failed.AddRange(await AttemptNewAsync());
        }

        async Task<List<Item>> AttemptNewAsync()
        {
            List<Item> added = Items()[known..];
            known += added.Count;
            List<Item> refused = await AttemptAsync(added);
            foreach (Item item in refused.Take(MostNamed))
            {
                LogFailed(item.Address, item.Fault);
            }

            if (refused.Count > MostNamed)
            {
                LogMoreFailed(refused.Count - MostNamed);
            }

            return refused;
        }

        async Task<List<Item>> AttemptAsync(List<Item> items)
        {
            await CreateAsync(session, subscription, items, stop);
            List<Item> refused = items.FindAll(item => item.Fault is not null);
            using Lock.Scope locked = _gate.EnterScope();
            refused.ForEach(item => item.Send(double.NaN, Arrival.Now(time, number)));
            return refused;
        }
    }

    public void Deliver(ReadOnlySpan<ValueChange> changes, long session)
    {
        using Lock.Scope locked = _gate.EnterScope();
        var arrival = Arrival.Now(time, session);
        foreach ((uint handle, DataValue value) in changes)
        {
            if (ItemOf(handle) is not { } item)
            {
                continue;
            }

            item.IsGone = NodeFaults.IsAbsent(value.Status);
            string? fault = NodeFaults.Of(value);
            if (fault is not null && Bad.Count())
            {
                LogBad(item.Address, fault, Bad.Total);
            }

            item.Send(fault is null ? value.Value.Number!.Value : double.NaN, arrival);
        }
    }

    private List<Item> Items()
    {
        using Lock.Scope locked = _gate.EnterScope();
        return [.. _items];
    }

    /// <summary>No item has the handle 0, which a server may give to whatever it has no handle for.</summary>
    private Item? ItemOf(uint handle) => handle > 0 && handle <= _items.Count ? _items[(int)handle - 1] : null;

    private async Task CreateAsync(Session session, Subscription subscription, List<Item> items, CancellationToken stop)
    {
        List<MonitoredItem> wanted = [];
        foreach (Item item in items)
        {
            (item.Fault, item.IsGone) = (NodeFaults.NoNamespace, false);
            if (item.Address.Resolve(session.Namespaces) is { } id)
            {
                wanted.Add(new MonitoredItem(item.Handle, id, interval));
            }
        }

        List<MonitoringResult> results = await subscription.MonitorAsync(wanted, stop);
        using Lock.Scope locked = _gate.EnterScope();
        foreach ((MonitoredItem asked, MonitoringResult result) in wanted.Zip(results))
        {
            ItemOf(asked.Handle)!.Fault = result.Status.IsBad ? NodeFaults.Of(result.Status) : null;
        }

        if (results.FindAll(result => !result.Status.IsBad) is [_, ..] created)
        {
            double sampling = created.Max(result => result.SamplingInterval).TotalMilliseconds;
            uint queue = created.Min(result => result.QueueSize);
            LogWatching(created.Count, sampling, queue, subscription.PublishingInterval.TotalMilliseconds);
        }
    }

    /// <summary>
    /// A download to a controller deletes nodes and makes them anew, and not every server takes their items up again.
    /// They are read first, since each blind attempt could leave one more dead item on the server.
    /// </summary>
    private async Task<IEnumerable<Item>> ReturnedAsync(Session session, CancellationToken stop)
    {
        List<Item> gone = Items().FindAll(item => item.IsGone && item.Fault is null);
        List<DataValue> now = await session.ReadAsync(
            [.. gone.Select(item => item.Address.Resolve(session.Namespaces) ?? default)], AttributeId.Value, stop);
        return gone.Where((item, k) => item.IsGone && !now[k].Status.IsBad);
    }

    [LoggerMessage(
        40,
        LogLevel.Information,
        "Watching {Count} node(s); the server samples every {Sampling} ms at the slowest, queues {Queue}, and reports "
            + "every {Publishing} ms.")]
    private partial void LogWatching(int count, double sampling, uint queue, double publishing);

    [LoggerMessage(41, LogLevel.Error, "Cannot watch {Node}, and will keep trying: {Fault}.")]
    private partial void LogFailed(NodeAddress node, string? fault);

    [LoggerMessage(42, LogLevel.Error, "Cannot watch {Count} more node(s); 'recond check --connect' names them all.")]
    private partial void LogMoreFailed(int count);

    [LoggerMessage(43, LogLevel.Warning, "Bad reading of {Node}: {Fault} ({Total} bad so far).")]
    private partial void LogBad(NodeAddress node, string fault, long total);

    private sealed class Item(uint handle, NodeAddress address)
    {
        private readonly List<(ChannelWriter<Reading> Readings, int Variable)> _readers = [];
        private Reading? _last;

        public uint Handle => handle;

        public NodeAddress Address => address;

        /// <summary>Why it is not being watched.</summary>
        public string? Fault { get; set; }

        /// <summary>Whether its node was deleted while it was being watched.</summary>
        public bool IsGone { get; set; }

        /// <summary>A reader that comes late is told the last value, which the server will not repeat.</summary>
        public void Add(ChannelWriter<Reading> readings, int variable)
        {
            _readers.Add((readings, variable));
            if (_last is { } last)
            {
                readings.TryWrite(last with { Variable = variable });
            }
        }

        /// <summary>
        /// The reading is undated on purpose. A subscription delivers in order and vouches for the present, whereas a
        /// server's timestamps may be days old, stuck, or set back.
        /// </summary>
        public void Send(double value, Arrival arrival)
        {
            _last = new Reading(0, value, Date: null, arrival);
            foreach ((ChannelWriter<Reading> readings, int variable) in _readers)
            {
                readings.TryWrite(_last.Value with { Variable = variable });
            }
        }
    }
}
