using System.Buffers;
using System.Text.Json;
using MQTTnet;
using MQTTnet.Protocol;
using Recond.Estimation.Alarms;
using Recond.Estimation.Results;
using Recond.Models;

namespace Recond.Connectors.Mqtt;

/// <summary>The topics and payloads under <c>prefix/unit/</c>. One sender at a time may use it.</summary>
internal sealed class UnitMessages(string prefix, UnitModel unit)
{
    private readonly string _result = $"{prefix}/{unit.Name}/result";
    private readonly ArrayBufferWriter<byte> _buffer = new();
    private readonly ArrayBufferWriter<byte> _document = new();
    private readonly HashSet<string> _removed = [];
    private CycleResult? _last;
    private UnitModel _model = unit;
    private string[] _values = ValueTopics(prefix, unit);

    /// <summary>An alarm's topic is this and its id.</summary>
    public string AlarmFolder { get; } = $"{prefix}/{unit.Name}/alarms/";

    public string CommandTopic { get; } = $"{prefix}/{unit.Name}/command";

    public MqttApplicationMessage Reply(OperatorCommand command, string? refusal) => new()
    {
        Topic = $"{prefix}/{_model.Name}/reply",
        PayloadSegment = Json(json => command.WriteReply(json, refusal)),
        QualityOfServiceLevel = MqttQualityOfServiceLevel.AtLeastOnce,
    };

    /// <summary>It must have been sent before the next call.</summary>
    public IEnumerable<MqttApplicationMessage> Document(CycleResult result)
    {
        _last = result;
        var document = new ReadOnlySequence<byte>(Json(_document, json => ResultJson.Write(json, result)));
        return Follow(result.Model).Append(new() { Topic = _result, Payload = document });
    }

    /// <summary>The value topics of the last document.</summary>
    /// <param name="canExpire">MQTT 5 lets the broker forget a good value that a killed daemon never withdrew.</param>
    public IEnumerable<MqttApplicationMessage> Values(bool canExpire) => _last is { } result
        ? Enumerable.Range(0, result.Variables.Count).Select(variable => Value(result, variable, canExpire))
        : [];

    /// <summary>
    /// For a new session: the last one may have swallowed what was to withdraw or remove a retained value.
    /// </summary>
    public IEnumerable<MqttApplicationMessage> Repeat(bool withValues, bool canExpire) =>
        _removed.Select(Removal).Concat(withValues ? Values(canExpire) : []);

    public MqttApplicationMessage[] Event(AlarmEvent change)
    {
        MqttApplicationMessage message =
            Alarm(change.Alarm.Id, Json(json => ResultJson.WriteEvent(json, _model.Name, change)));
        return change.Change == AlarmChange.Cleared ? [message, Alarm(change.Alarm.Id, [])] : [message];
    }

    /// <summary>Clears an alarm that is known only by its retained payload.</summary>
    public MqttApplicationMessage[] Withdrawal(string id, byte[] retained, DateTimeOffset now) =>
        LeftoverAlarm.Read(id, retained) is { } alarm
            ? Event(new AlarmEvent(AlarmChange.Cleared, alarm, now))
            : [Alarm(id, [])];

    private static MqttApplicationMessage Removal(string topic) => new() { Topic = topic, Retain = true };

    private static string[] ValueTopics(string prefix, UnitModel model) =>
        [.. model.Variables.Select(variable => $"{prefix}/{model.Name}/values/{variable.Name}")];

    /// <summary>Turns to a result's model, and gives what removes the retained values that it no longer has.</summary>
    private IEnumerable<MqttApplicationMessage> Follow(UnitModel model)
    {
        if (ReferenceEquals(model, _model))
        {
            return [];
        }

        (string[] before, _model, _values) = (_values, model, ValueTopics(prefix, model));
        _removed.UnionWith(before);
        _removed.ExceptWith(_values);
        return _removed.Select(Removal);
    }

    private MqttApplicationMessage Value(CycleResult result, int variable, bool canExpire) => new()
    {
        Topic = _values[variable],
        PayloadSegment = Json(json => ResultJson.WriteValue(json, result, variable)),
        Retain = true,
        MessageExpiryInterval = canExpire && result.Variables[variable].Quality != Quality.Bad
            ? (uint)Math.Ceiling(Math.Max(10, 5 * _model.Cycle.TotalSeconds))
            : 0,
    };

    /// <param name="payload">Empty to remove the retained message.</param>
    private MqttApplicationMessage Alarm(string id, byte[] payload) => new()
    {
        Topic = AlarmFolder + id,
        PayloadSegment = payload,
        QualityOfServiceLevel = MqttQualityOfServiceLevel.AtLeastOnce,
        Retain = true,
    };

    private byte[] Json(Action<Utf8JsonWriter> write) => Json(_buffer, write).ToArray();

    private static ReadOnlyMemory<byte> Json(ArrayBufferWriter<byte> buffer, Action<Utf8JsonWriter> write)
    {
        buffer.ResetWrittenCount();
        using (var json = new Utf8JsonWriter(buffer, ResultJson.Options))
        {
            write(json);
        }

        return buffer.WrittenMemory;
    }
}
