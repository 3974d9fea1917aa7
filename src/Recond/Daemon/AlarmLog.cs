using Microsoft.Extensions.Logging;
using Recond.Connectors;
using Recond.Estimation.Alarms;
using Recond.Estimation.Results;

namespace Recond.Daemon;

/// <summary>Writes alarm events to the log, where they can be read even while the broker is away.</summary>
internal sealed partial class AlarmLog(ILogger log) : IResultSink
{
    public void Publish(CycleResult result)
    {
        foreach ((AlarmChange change, Alarm alarm, _) in result.Events)
        {
            LogLevel level = change == AlarmChange.Cleared ? LogLevel.Information : LogLevel.Warning;
            string state = change.Word();
            LogEvent(log, level, result.Model.Name, alarm.Id, state, alarm.Message);
        }
    }

    [LoggerMessage(EventId = 25, Message = "{Unit}/{Id} {State}: {Message}")]
    private static partial void LogEvent(
        ILogger log, LogLevel level, string unit, string id, string state, string message);
}
