using Recond.Models;

namespace Recond.Estimation.Diagnosis;

/// <summary>What an investigation found.</summary>
/// <param name="Size">How much too high the first cause reads, or how much it loses.</param>
/// <param name="Cycles">How many cycles before the history's newest it began.</param>
/// <param name="HealthyLevel">What its size seemed to be before.</param>
/// <param name="Deviation">The standard deviation of one cycle's estimate of its size.</param>
internal sealed record Verdict(
    AlarmKind Kind, List<Cause> Causes, double Size, int Cycles, double HealthyLevel, double Deviation);
