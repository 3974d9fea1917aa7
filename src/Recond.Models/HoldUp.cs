namespace Recond.Models;

/// <summary>What a node without a level gauge holds: this time multiplied by its outflow.</summary>
/// <param name="Accumulation">The index of the variable for in less out, which counts among the outflows.</param>
public sealed record HoldUp(TimeSpan Time, int Accumulation);
