using System.Buffers;
using System.Threading.Channels;
using Microsoft.Extensions.Logging;
using MQTTnet;
using Recond.Connectors.Payloads;

namespace Recond.Connectors.Mqtt;

/// <summary>Turns messages into readings, and hands each to the units that asked for its tag.</summary>
internal sealed partial class ReadingRouter(TimeProvider time, ILogger log)
{
    private readonly Dictionary<string, List<Delivery>> _deliveries = [];
    private readonly ILogger _log = log;

    public Tally Bad { get; } = new(time);

    /// <summary>Exact topics, not wildcards: a tag may be part of a level or span several, and none overlap.</summary>
    public IEnumerable<string> Topics => _deliveries.Keys;

    public void Add(string address, IReadOnlyList<TagBinding> tags, ChannelWriter<Reading> readings)
    {
        foreach (IGrouping<string, TagBinding> topic in tags.GroupBy(binding => TagAddress.Of(binding.Tag, address)))
        {
            IPayloadFormat format = TagAddress.IsPerTag(address)
                ? new SingleTagFormat(topic.First().Tag)
                : new TagObjectFormat(topic.Select(binding => binding.Tag).ToHashSet());
            _deliveries.TryAdd(topic.Key, []);
            _deliveries[topic.Key].Add(new Delivery(format, topic.ToLookup(b => b.Tag, b => b.Variable), readings));
        }
    }

    public void Route(MqttApplicationMessage message, long session)
    {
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
            delivery.Format.Decode(payload, found);
            foreach ((string tag, Datum datum) in found)
            {
                if (datum.Fault is not null && Bad.Count())
                {
                    LogBad(tag, message.Topic, datum.Fault, Bad.Total);
                }

                foreach (int variable in delivery.Variables[tag])
                {
                    delivery.Readings.TryWrite(new Reading(variable, datum.Value, datum.Date, arrival));
                }
            }
        }
    }

    [LoggerMessage(5, LogLevel.Warning, "Bad reading of {Tag} on {Topic}: {Fault} ({Total} bad so far).")]
    private partial void LogBad(string tag, string topic, string fault, long total);

    private sealed record Delivery(
        IPayloadFormat Format, ILookup<string, int> Variables, ChannelWriter<Reading> Readings);
}
