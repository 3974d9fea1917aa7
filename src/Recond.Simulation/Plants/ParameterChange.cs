namespace Recond.Simulation.Plants;

/// <summary>A parameter of a dynamic plant is not what its model says.</summary>
/// <param name="Variable">Its index among the model's variables.</param>
/// <param name="Last">The last cycle that has this value.</param>
public sealed record ParameterChange(int Variable, double Value, long First = 1, long Last = long.MaxValue) : IUpset;
