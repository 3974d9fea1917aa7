using System.Text;
using System.Threading.Channels;
using BenchmarkDotNet.Attributes;
using Google.Protobuf;
using Microsoft.Extensions.Logging.Abstractions;
using MQTTnet;
using Recond.Connectors;
using Recond.Connectors.Mqtt;
using Recond.Connectors.Payloads;
using Recond.Connectors.Payloads.Paths;
using Recond.Connectors.Sparkplug.Wire;

namespace Recond.Benchmarks;

/// <summary>One second of 1,000 units of 28 tags, from MQTT messages to readings taken off a channel.</summary>
public class PayloadBenchmarks
{
    private const int Units = 1000;
    private const int Tags = 28;

    private readonly Channel<Reading> _readings = Channel.CreateUnbounded<Reading>();
    private readonly ReadingRouter _router = new(TimeProvider.System, NullLogger.Instance);
    private readonly List<(string Topic, Func<byte[]> Payload)> _messages = [];
    private ulong _seq;

    [Params("number", "object", "kepware", "opcua-json", "telegraf", "ignition", "hivemq-edge", "neuron", "sparkplug")]
    public string Format { get; set; } = "";

    [GlobalSetup]
    public void Setup()
    {
        // With a list around it, a unit's tags are one message; without, each is its own. Gateways have one topic.
        (string address, string list, string item) = Format switch
        {
            "number" => ("{tag}", "", "41.7"),
            "object" => ("UNIT", "{'time':NOW,ITEMS}", "'TAG':41.7"),
            "kepware" => ("all", "{'timestamp':NOW,'values':[ITEMS]}", "{'id':'TAG','v':41.7,'q':true,'t':NOW}"),
            "opcua-json" => ("all", "{'Messages':[{'DataSetWriterId':'UNIT','Payload':{ITEMS}}]}",
                "'TAG':{'Value':41.7,'SourceTimestamp':'2026-01-01T00:00:00.12Z'}"),
            "telegraf" =>
                ("all", "", "{'tags':{'id':'s=TAG'},'fields':{'TAG':41.7,'Quality':'OK (0x0)'},'timestamp':NOW}"),
            "ignition" => ("{tag}", "", "{'name':'TAG','value':41.7,'timestamp':NOW,'qualityCode':192}"),
            "hivemq-edge" => ("{tag}", "", "{'value':41.7,'timestamp':NOW}"),
            "neuron" => ("UNIT", "{'timestamp':NOW,'values':{ITEMS},'errors':{}}", "'TAG':41.7"),
            _ => ("spBv1.0/g/NDATA/UNIT", "", ""),
        };
        InputFormat? format = Format == "sparkplug" ? new InputFormat.SparkplugB(false)
            : Gateways.ByName.TryGetValue(Format, out JsonLayout? layout) ? new InputFormat.Json(layout)
            : null;
        foreach (string unit in Enumerable.Range(0, Units).Select(u => $"u{u}"))
        {
            string[] tags = [.. Enumerable.Range(0, Tags).Select(k => $"{unit}.F{k}")];
            string topic = address.Replace("UNIT", unit);
            _router.Add(topic, [.. tags.Select((tag, k) => new TagBinding(tag, k))], _readings.Writer, format);
            string[] items = [.. tags.Select(tag => item.Replace("TAG", tag))];
            if (format is InputFormat.SparkplugB)
            {
                AddNode(topic, tags);
            }
            else if (list == "")
            {
                _messages.AddRange(tags.Zip(items, (tag, json) => (TagAddress.Of(tag, topic), Fixed(json))));
            }
            else
            {
                _messages.Add((topic, Fixed(list.Replace("UNIT", unit).Replace("ITEMS", string.Join(',', items)))));
            }
        }
    }

    [Benchmark]
    public int Second()
    {
        (int good, _seq) = (0, (_seq + 1) % 256);
        foreach ((string topic, Func<byte[]> payload) in _messages)
        {
            good += Route(topic, payload());
        }

        return good == Units * Tags ? good : throw new InvalidOperationException($"Only {good} readings were good.");
    }

    private static Func<byte[]> Fixed(string json)
    {
        byte[] bytes = Encoding.UTF8.GetBytes(json.Replace('\'', '"').Replace("NOW", "1767225600120"));
        return () => bytes;
    }

    private void AddNode(string topic, string[] tags)
    {
        Metric[] metrics =
            [.. tags.Select((tag, k) => new Metric { Name = tag, Alias = (ulong)k, Datatype = 9, FloatValue = 41.7f })];
        Route(topic.Replace("NDATA", "NBIRTH"), new Payload { Seq = 0, Metrics = { metrics } }.ToByteArray());
        Array.ForEach(metrics, metric => metric.ClearName());

        // Protobuf messages can be joined, so only the sequence number is encoded anew.
        byte[] data = new Payload { Metrics = { metrics } }.ToByteArray();
        _messages.Add((topic, () => [.. data, .. new Payload { Seq = _seq }.ToByteArray()]));
    }

    private int Route(string topic, byte[] payload)
    {
        _router.Route(new MqttApplicationMessage { Topic = topic, PayloadSegment = payload }, session: 1);
        int good = 0;
        while (_readings.Reader.TryRead(out Reading reading))
        {
            good += reading.IsGood ? 1 : 0;
        }

        return good;
    }
}
