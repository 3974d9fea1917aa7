namespace Recond.Estimation.Alarms;

public enum AlarmChange
{
    Raised,

    /// <summary>The alarm stands, with other suspects than before.</summary>
    Updated,

    Cleared,
}
