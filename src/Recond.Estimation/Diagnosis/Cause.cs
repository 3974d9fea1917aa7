using Recond.Models;

namespace Recond.Estimation.Diagnosis;

/// <summary>One way to explain an imbalance: an error of a meter, or a loss at a node.</summary>
/// <param name="Index">Of the variable, or of the node, which is also that of its row of the equations.</param>
internal readonly record struct Cause(int Index, bool IsLeak)
{
    public static Cause Meter(int variable) => new(variable, IsLeak: false);

    public static Cause Leak(int node) => new(node, IsLeak: true);

    /// <summary>Whether it is the slope of a tank's level, which an offset of the gauge does not change.</summary>
    public bool IsAccumulation(UnitModel model) => !IsLeak && !model.Variables[Index].IsMeasured;

    public string Name(UnitModel model) => IsLeak ? model.Nodes[Index].Name : model.Variables[Index].Name;

    public string? Unit(UnitModel model) => model.Variables[IsLeak ? model.Nodes[Index].In[0] : Index].Unit;
}
