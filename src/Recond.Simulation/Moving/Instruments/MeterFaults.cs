using Recond.Simulation.Plants;

namespace Recond.Simulation.Moving.Instruments;

/// <summary>All faults of one meter in one cycle.</summary>
/// <param name="Shift">In sigmas, at the start of the cycle.</param>
/// <param name="Drift">The sigmas that the shift grows by during it.</param>
/// <param name="GainError">As a share of the true value.</param>
internal sealed record MeterFaults(
    double Shift, double Drift, double GainError, double NoiseFactor, bool IsFrozen, bool IsMissing)
{
    public static MeterFaults None { get; } = new(0, 0, 0, NoiseFactor: 1, IsFrozen: false, IsMissing: false);

    public MeterFaults With(Fault fault, long cycle) => fault.Kind switch
    {
        FaultKind.Bias => this with { Shift = Shift + fault.Size },
        FaultKind.Drift =>
            this with { Shift = Shift + (fault.Size * (cycle - fault.First)), Drift = Drift + fault.Size },
        FaultKind.Gain => this with { GainError = GainError + (fault.Size / 100) },
        FaultKind.Noisy => this with { NoiseFactor = NoiseFactor * fault.Size },
        FaultKind.Frozen => this with { IsFrozen = true },
        FaultKind.Missing => this with { IsMissing = true },
        _ => throw new ArgumentOutOfRangeException(nameof(fault)),
    };
}
