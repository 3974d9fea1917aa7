namespace Recond.Estimation.Alarms;

public enum AlarmChange
{
    Raised,

    /// <summary>The alarm stands, with other suspects than before.</summary>
    Updated,
    Cleared,
    Acknowledged,
    Shelved,

    /// <summary>By an operator, or because its time on the shelf is over.</summary>
    Unshelved,
}
