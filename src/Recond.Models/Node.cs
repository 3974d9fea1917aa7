namespace Recond.Models;

/// <summary>A point of the flowsheet where streams meet. Each is given by its index among the variables.</summary>
public sealed record Node(string Name, IReadOnlyList<int> In, IReadOnlyList<int> Out)
{
    /// <summary>Null unless the node is a tank. <see cref="UnitModel.Tanks"/> has any further ones.</summary>
    public Inventory? Inventory { get; init; }

    /// <summary>Null unless the model states it.</summary>
    public HoldUp? HoldUp { get; init; }

    /// <summary>The streams that leave it: <see cref="Out"/> without an accumulation.</summary>
    public IEnumerable<int> Outflows => Inventory is null && HoldUp is null ? Out : Out.SkipLast(1);
}
