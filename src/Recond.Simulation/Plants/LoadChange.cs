namespace Recond.Simulation.Plants;

/// <summary>A step or a ramp from whatever the load is. The load then stays until the next.</summary>
/// <param name="Load">As a share of the design load.</param>
/// <param name="Cycles">How long it takes; 1 is a step.</param>
public sealed record LoadChange(double Load, long First = 1, long Cycles = 1) : IUpset
{
    /// <summary>The load in a cycle from the first on, given the one before the change.</summary>
    internal double At(long cycle, double before) =>
        cycle - First + 1 >= Cycles ? Load : before + ((Load - before) * (cycle - First + 1) / Cycles);
}
