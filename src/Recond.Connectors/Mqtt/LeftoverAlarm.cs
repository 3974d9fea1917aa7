using System.Text.Json;
using Recond.Estimation.Alarms;
using Recond.Estimation.Results;
using Recond.Models;

namespace Recond.Connectors.Mqtt;

/// <summary>Reads back an alarm that an earlier run published, so that its clearing can name it in full.</summary>
internal static class LeftoverAlarm
{
    /// <summary>Null if the payload is not an alarm as this version writes them.</summary>
    public static Alarm? Read(string id, byte[] payload)
    {
        try
        {
            using var document = JsonDocument.Parse(payload);
            JsonElement alarm = document.RootElement;
            return new Alarm(
                id,
                Enum.GetValues<AlarmKind>().First(kind => alarm.GetProperty("kind").ValueEquals(kind.Word())),
                [.. alarm.GetProperty("suspects").EnumerateArray().Select(suspect => suspect.ToString())],
                double.NaN,
                alarm.GetProperty("since").GetDateTimeOffset(),
                alarm.GetProperty("message").ToString());
        }
        catch (Exception e)
            when (e is JsonException or KeyNotFoundException or InvalidOperationException or FormatException)
        {
            return null;
        }
    }
}
