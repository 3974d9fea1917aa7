namespace Recond.Simulation.Plants;

/// <summary>A loss at a node. The true flows change to feed it.</summary>
/// <param name="Node">Its index among the model's nodes.</param>
/// <param name="Share">Of what would go into the node without it.</param>
/// <param name="Last">The last cycle that has it.</param>
public sealed record Leak(int Node, double Share, long First = 1, long Last = long.MaxValue) : IUpset;
