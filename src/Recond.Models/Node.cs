namespace Recond.Models;

/// <summary>A point of the flowsheet where streams meet. Each is given by its index among the variables.</summary>
public sealed record Node(string Name, IReadOnlyList<int> In, IReadOnlyList<int> Out)
{
    /// <summary>Null unless the node is a tank.</summary>
    public Inventory? Inventory { get; init; }
}
