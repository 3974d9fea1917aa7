using System.Text.Json;
using Microsoft.Data.Sqlite;
using Recond.Estimation.Alarms;
using Recond.Estimation.Results;
using Recond.Models;

namespace Recond.Journal;

/// <summary>Events and actions as rows, both ways. A row that is there already stays as it is.</summary>
internal static class Rows
{
    public static void Insert(this Database database, EventRecord record)
    {
        (AlarmEvent change, Alarm alarm) = (record.Event, record.Event.Alarm);
        database.Run(
            "INSERT OR IGNORE INTO events VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9, ?10, ?11, ?12, ?13, ?14, ?15)",
            change.Id, record.Unit, change.Time, change.Change.Word(), change.By,
            alarm.Id, alarm.Kind.Word(), JsonSerializer.Serialize(alarm.Suspects), alarm.Size, alarm.Since,
            alarm.Message, alarm.Priority.Word(), alarm.Acknowledged, alarm.ShelvedUntil, record.Delivery.Word());
    }

    public static EventRecord Event(SqliteDataReader row)
    {
        var alarm = new Alarm(
            row.GetString(5),
            Member<AlarmKind>(row, 6),
            Names(row, 7),
            row.IsDBNull(8) ? double.NaN : row.GetDouble(8),
            Schema.Time(row.GetInt64(9)),
            row.GetString(10))
        {
            Priority = Member<AlarmPriority>(row, 11),
            Acknowledged = row.GetBoolean(12),
            ShelvedUntil = row.IsDBNull(13) ? null : Schema.Time(row.GetInt64(13)),
        };
        var change = new AlarmEvent(Member<AlarmChange>(row, 3), alarm, Schema.Time(row.GetInt64(2)))
        {
            Id = row.GetInt64(0),
            By = row[4] as string,
        };
        return new EventRecord(row.GetString(1), change, Member<Delivery>(row, 14));
    }

    public static void Insert(this Database database, long id, ActionRecord record) => database.Run(
        "INSERT OR IGNORE INTO actions VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9)",
        id, record.Unit, record.Time, record.Action.Kind.Word(),
        record.Action.Target, record.Action.By, record.Action.Duration?.TotalSeconds, record.Via, record.Refusal);

    public static ActionRecord Action(SqliteDataReader row) => new(
        row.GetString(1),
        Schema.Time(row.GetInt64(2)),
        new OperatorAction(
            Member<ActionKind>(row, 3),
            row.GetString(4),
            row.GetString(5),
            row.IsDBNull(6) ? null : TimeSpan.FromSeconds(row.GetDouble(6))),
        row.GetString(7),
        row[8] as string);

    public static string[] Names(SqliteDataReader row, int column) =>
        JsonSerializer.Deserialize<string[]>(row.GetString(column)) ?? [];

    private static T Member<T>(SqliteDataReader row, int column)
        where T : struct, Enum => Enum.Parse<T>(row.GetString(column).Replace("-", ""), ignoreCase: true);
}
