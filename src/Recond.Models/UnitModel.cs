namespace Recond.Models;

/// <summary>One unit's model file, checked and compiled. It never changes, so threads can share it.</summary>
public sealed record UnitModel
{
    public required string Name { get; init; }

    public required TimeSpan Cycle { get; init; }

    /// <summary>How many cycles a tag's samples are kept for.</summary>
    public required int Horizon { get; init; }

    public required string Method { get; init; }

    public required IReadOnlyList<Variable> Variables { get; init; }

    public required IReadOnlyList<Node> Nodes { get; init; }
}
