using Recond.Models;

namespace Recond.Estimation.Alarms;

/// <summary>A lasting fault that an operator should know of.</summary>
/// <param name="Id">Unique within the unit while the alarm stands, and safe as one level of a topic.</param>
/// <param name="Suspects">Where the fault may lie; more than one where the data cannot tell them apart.</param>
/// <param name="Size">In the suspect's engineering units; NaN where no single size applies.</param>
/// <param name="Since">When the fault began, which is before the alarm was raised.</param>
/// <param name="Message">One plain sentence for the operator.</param>
public sealed record Alarm(
    string Id, AlarmKind Kind, IReadOnlyList<string> Suspects, double Size, DateTimeOffset Since, string Message)
{
    public AlarmPriority Priority { get; init; } = AlarmPriority.High;

    public bool Acknowledged { get; init; }

    /// <summary>Until then it is listed, but must not call for attention.</summary>
    public DateTimeOffset? ShelvedUntil { get; init; }
}
