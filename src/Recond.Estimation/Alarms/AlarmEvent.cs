namespace Recond.Estimation.Alarms;

/// <summary>A change in an alarm's life, with the alarm as it was just then.</summary>
public sealed record AlarmEvent(AlarmChange Change, Alarm Alarm, DateTimeOffset Time)
{
    /// <summary>The journal gives it: it rises, and is never used again. 0 for an event that has none.</summary>
    public long Id { get; init; }

    /// <summary>The operator who brought it about, if one did.</summary>
    public string? By { get; init; }
}
