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
    private readonly string[] _values = [.. unit.Variables.Select(v => $"{prefix}/{unit.Name}/values/{v.Name}")];
    private readonly uint _valueLifeSeconds = (uint)Math.Ceiling(Math.Max(10, 5 * unit.Cycle.TotalSeconds));
    private readonly ArrayBufferWriter<byte> _buffer = new();

    /// <summary>An alarm's topic is this and its id.</summary>
    public string AlarmFolder { get; } = $"{prefix}/{unit.Name}/alarms/";

    public string CommandTopic { get; } = $"{prefix}/{unit.Name}/command";

    public MqttApplicationMessage Reply(OperatorCommand command, string? refusal) => new()
    {
        Topic = $"{prefix}/{unit.Name}/reply",
        PayloadSegment = Json(json => command.WriteReply(json, refusal)),
        QualityOfServiceLevel = MqttQualityOfServiceLevel.AtLeastOnce,
    };

    public MqttApplicationMessage Result(CycleResult result) =>
        new() { Topic = _result, PayloadSegment = Json(json => ResultJson.Write(json, result)) };

    /// <param name="canExpire">MQTT 5 lets the broker forget a good value that a killed daemon never withdrew.</param>
    public MqttApplicationMessage Value(CycleResult result, int variable, bool canExpire) => new()
    {
        Topic = _values[variable],
        PayloadSegment = Json(json => ResultJson.WriteValue(json, result, variable)),
        Retain = true,
        MessageExpiryInterval = canExpire && result.Variables[variable].Quality != Quality.Bad ? _valueLifeSeconds : 0,
    };

    public MqttApplicationMessage[] Event(AlarmEvent change)
    {
        MqttApplicationMessage message =
            Alarm(change.Alarm.Id, Json(json => ResultJson.WriteEvent(json, unit.Name, change)));
        return change.Change == AlarmChange.Cleared ? [message, Alarm(change.Alarm.Id, [])] : [message];
    }

    /// <summary>Clears an alarm that is known only by its retained payload.</summary>
    public MqttApplicationMessage[] Withdrawal(string id, byte[] retained, DateTimeOffset now) =>
        LeftoverAlarm.Read(id, retained) is { } alarm
            ? Event(new AlarmEvent(AlarmChange.Cleared, alarm, now))
            : [Alarm(id, [])];

    /// <param name="payload">Empty to remove the retained message.</param>
    private MqttApplicationMessage Alarm(string id, byte[] payload) => new()
    {
        Topic = AlarmFolder + id,
        PayloadSegment = payload,
        QualityOfServiceLevel = MqttQualityOfServiceLevel.AtLeastOnce,
        Retain = true,
    };

    private byte[] Json(Action<Utf8JsonWriter> write)
    {
        _buffer.ResetWrittenCount();
        using (var json = new Utf8JsonWriter(_buffer, ResultJson.Options))
        {
            write(json);
        }

        return _buffer.WrittenSpan.ToArray();
    }
}
