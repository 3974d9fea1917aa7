using Recond.Estimation.Alarms;
using Recond.Models;

namespace Recond.Estimation.Diagnosis;

/// <summary>A fault that has been named, for as long as it lasts.</summary>
/// <param name="causes">The likeliest first. Of frozen meters all are at fault; of others, any one.</param>
internal sealed class Fault(AlarmKind kind, List<Cause> causes, DateTimeOffset since)
{
    public AlarmKind Kind => kind;

    public List<Cause> Causes => causes;

    public Cause Lead => causes[0];

    public DateTimeOffset Since => since;

    public bool IsAmbiguous => causes.Count > 1 && kind != AlarmKind.Frozen;

    public string Id { get; set; } = "";

    /// <summary>What the lead's error seemed to be while it was healthy, from its and others' offsets.</summary>
    public double HealthyLevel { get; init; }

    /// <summary>The standard deviation of one cycle's estimate of that error, when it was found.</summary>
    public double Deviation { get; init; }

    /// <summary>The largest error so far, in standard deviations. It sets how far down counts as recovered.</summary>
    public double Peak { get; set; }

    /// <summary>Of an ambiguous fault: the meters that were not in use when it was found, or at the restart.</summary>
    public int[]? MetersOut { get; set; }

    public int RecoveredCycles { get; set; }
}

/// <summary>A <see cref="Fault"/> as it is stored.</summary>
public sealed record SavedFault(
    Alarm Alarm, IReadOnlyList<SavedCause> Causes, double HealthyLevel, double Deviation, double Peak);

public sealed record SavedCause(string Name, bool IsLeak);
