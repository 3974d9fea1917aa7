namespace Recond.Connectors.Payloads;

/// <summary>What a time counts if it is a number. All but <see cref="Ticks"/> count from 1970.</summary>
public enum TimeUnit
{
    /// <summary>Whichever of the next four its size suggests.</summary>
    Auto,
    Seconds,
    Milliseconds,
    Microseconds,
    Nanoseconds,

    /// <summary>100 ns since 1601, as OPC UA and Windows count.</summary>
    Ticks,
}
