namespace Recond.Models;

/// <summary>A node or an equation that has inventories. Their rates of change add up to its accumulation.</summary>
/// <param name="Row">Its index among the model's balances.</param>
/// <param name="Inventories">At least one.</param>
public sealed record Tank(int Row, IReadOnlyList<Inventory> Inventories)
{
    /// <summary>The index of the variable that says how fast it fills.</summary>
    public int Accumulation => Inventories[0].Accumulation;
}
