using Recond.Models;

namespace Recond.Estimation.Solving;

/// <summary>The limits of the unknowns: each variable's <c>min</c> and <c>max</c>, and 0 below each inequality's slack.</summary>
internal sealed class Bounds
{
    public Bounds(UnitModel model)
    {
        Lower = [.. model.Variables.Select(variable => variable.Min), .. model.Constraints.Select(_ => 0.0)];
        Upper = [.. model.Variables.Select(variable => variable.Max), .. model.Constraints.Select(_ => double.PositiveInfinity)];
        Any = Lower.Concat(Upper).Any(double.IsFinite);
    }

    public double[] Lower { get; }

    public double[] Upper { get; }

    public bool Any { get; }

    public double Clamp(int j, double value) => double.MinNative(Upper[j], double.MaxNative(Lower[j], value));

    public bool Allow(int j, double value) => value >= Lower[j] && value <= Upper[j];
}
