namespace Recond.Simulation.Plants;

/// <summary>A lasting fault of one meter.</summary>
/// <param name="Variable">Its index among the model's variables.</param>
/// <param name="Size">What it means depends on the <see cref="FaultKind"/>.</param>
/// <param name="First">The first cycle that has the fault, counting from 1.</param>
/// <param name="Last">The last cycle that has it.</param>
public sealed record Fault(FaultKind Kind, int Variable, double Size = 0, long First = 1, long Last = long.MaxValue)
    : IUpset;
