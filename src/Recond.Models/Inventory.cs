namespace Recond.Models;

/// <summary>
/// What a tank holds, and how that becomes a term of its balance. Variables are given by their index.
/// </summary>
/// <param name="Level">The meter of its contents.</param>
/// <param name="Accumulation">In less out, which counts among the node's outflows.</param>
/// <param name="FlowPerSlope">The flow that raises the level by one of its units a second.</param>
/// <param name="Window">Over how long the level's slope is taken; null for the model's horizon.</param>
public sealed record Inventory(int Level, int Accumulation, double FlowPerSlope, TimeSpan? Window);
