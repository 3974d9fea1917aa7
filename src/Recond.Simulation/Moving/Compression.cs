namespace Recond.Simulation.Moving;

/// <summary>How a historian thins out a tag's readings.</summary>
public enum Compression
{
    None,

    /// <summary>It repeats the value that it stored last, until a reading is further off than the deadband.</summary>
    Deadband,

    /// <summary>It gives straight lines between stored values, which pass within the deadband of all others.</summary>
    SwingingDoor,
}
