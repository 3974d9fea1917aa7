using System.Buffers;
using System.Threading.Channels;
using Microsoft.Extensions.Logging;
using MQTTnet;
using Recond.Connectors.Payloads;
using Recond.Connectors.Payloads.Paths;
using Recond.Connectors.Sparkplug;

namespace Recond.Connectors.Mqtt;

/// <summary>Turns messages into readings, and hands each to the units that asked for its tag.</summary>
internal sealed class ReadingRouter(TimeProvider time, ILogger log)
{
    private readonly Dictionary<string, List<Delivery>> _deliveries = [];
    private readonly List<Outlet> _outlets = [];

    public Tally Bad { get; } = new(time);

    public SparkplugConsumer Sparkplug { get; } = new(time, log);

    /// <summary>Exact topics, as a tag may be part of a level or span several; and a filter for each node.</summary>
    public IReadOnlyList<string> Topics
    {
        get
        {
            using Lock.Scope locked = Sparkplug.Gate.EnterScope();
            return [.. _deliveries.Keys, .. Sparkplug.Filters];
        }
    }

    public void Add(
        string address, IReadOnlyList<TagBinding> tags, ChannelWriter<Reading> readings, InputFormat? format = null)
    {
        using Lock.Scope locked = Sparkplug.Gate.EnterScope();
        format ??= new InputFormat.Plain();
        foreach (IGrouping<string, TagBinding> topic in tags.GroupBy(binding => TagAddress.Of(binding.Tag, address)))
        {
            string[] names = [.. topic.Select(binding => format.NameOf(binding.Tag)).Distinct()];
            Dictionary<string, Outlet> outlets = format is InputFormat.SparkplugB sparkplug
                ? Sparkplug.OutletsOf(topic.Key, sparkplug.MayAskForRebirth)
                : DeliveryOf(topic.Key, format, TagAddress.IsPerTag(address), names).Outlets;
            foreach (string name in names.Where(name => !outlets.ContainsKey(name)))
            {
                _outlets.Add(outlets[name] = new Outlet(name, topic.Key, Bad, log));
            }

            foreach (TagBinding binding in topic)
            {
                outlets[format.NameOf(binding.Tag)].Add(readings, binding.Variable, binding.IsSwitch);
            }
        }
    }

    public void Route(MqttApplicationMessage message, long session)
    {
        using Lock.Scope locked = Sparkplug.Gate.EnterScope();
        Sparkplug.Receive(message, session);
        if (!_deliveries.TryGetValue(message.Topic, out List<Delivery>? deliveries))
        {
            return;
        }

        var arrival = Arrival.Now(time, session, isReplay: message.Retain);
        ReadOnlyMemory<byte> payload =
            message.Payload.IsSingleSegment ? message.Payload.First : message.Payload.ToArray();
        List<(string Tag, Datum Datum)> found = [];
        foreach (Delivery delivery in deliveries)
        {
            found.Clear();
            delivery.Decode(payload, found);
            foreach ((string tag, Datum datum) in found)
            {
                delivery.Outlets[tag].Send(datum, arrival);
            }
        }
    }

    public string FilterOf(string topic) =>
        _deliveries.ContainsKey(topic) ? topic : SparkplugTopic.Parse(topic)?.Node.Filter ?? topic;

    public bool HasHeard(string topic) => _deliveries.TryGetValue(topic, out List<Delivery>? deliveries)
        ? deliveries[0].HasDecoded
        : Sparkplug.HasHeard(topic);

    public string? FaultOf(int variable) => _outlets.Find(outlet => outlet.Feeds(variable))?.Fault;

    /// <summary>Units that read a topic alike share one decoding, so a gateway's one topic can feed them all.</summary>
    private Delivery DeliveryOf(string topic, InputFormat format, bool isPerTag, string[] names)
    {
        // An input of one tag also takes a reading that has no name, which is not for the others.
        var wanted = new Delivery((format as InputFormat.Json)?.Layout, isPerTag, names is [var only] ? only : null);
        _deliveries.TryAdd(topic, []);
        if (_deliveries[topic].Find(wanted.ReadsLike) is { } shared)
        {
            return shared;
        }

        _deliveries[topic].Add(wanted);
        return wanted;
    }

    private sealed class Delivery(JsonLayout? layout, bool isPerTag, string? loneTag)
    {
        private readonly (string?, bool, string?) _manner = (layout?.Id, isPerTag, loneTag);
        private IPayloadFormat? _format;
        private int _tagsKnown;

        public Dictionary<string, Outlet> Outlets { get; } = [];

        public bool HasDecoded => _format is not null;

        public bool ReadsLike(Delivery other) => _manner == other._manner;

        public void Decode(ReadOnlyMemory<byte> payload, List<(string Tag, Datum Datum)> found)
        {
            // Units ask for their tags one after another, and for more when a model is reloaded.
            (_format, _tagsKnown) = (_tagsKnown == Outlets.Count ? _format : null, Outlets.Count);
            _format ??= layout is not null ? new PathFormat(layout, Outlets.Keys.ToHashSet(), isPerTag)
                : isPerTag ? new SingleTagFormat(Outlets.Keys.First())
                : new TagObjectFormat(Outlets.Keys.ToHashSet());
            _format.Decode(payload, found);
        }
    }
}
