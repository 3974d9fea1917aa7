using Recond.Models;

namespace Recond.Simulation.Plants;

/// <summary>
/// A tank whose level integrates its accumulation. Near either end of its range the flows are changed, as an operator
/// would, so that it empties as fast as it filled.
/// </summary>
internal sealed class SimulatedTank
{
    /// <summary>The share of the range that is kept free at each end.</summary>
    private const double Margin = 0.1;

    private readonly Inventory _inventory;
    private readonly double _risePerFlow;
    private readonly (double Low, double High) _marks;
    private double _level;

    /// <summary>At the design load.</summary>
    private double _accumulation;

    public SimulatedTank(UnitModel model, Inventory inventory, IReadOnlyList<double> design)
    {
        (_inventory, _risePerFlow) = (inventory, model.Cycle.TotalSeconds / inventory.FlowPerSlope);
        _level = design[inventory.Level];
        _accumulation = design[inventory.Accumulation];

        Variable gauge = model.Variables[inventory.Level];
        double reach = Math.Max(Math.Abs(_level), 1);
        double low = Math.Max(gauge.Min, gauge.Range?.Low ?? (double.IsFinite(gauge.Min) ? gauge.Min : _level - reach));
        double high =
            Math.Min(gauge.Max, gauge.Range?.High ?? (double.IsFinite(gauge.Max) ? gauge.Max : _level + reach));
        _marks = (low + (Margin * (high - low)), high - (Margin * (high - low)));
        IsInFormulas = new[] { model.Equations, model.Kpis }.Any(
            system => Enumerable.Range(0, system.Count).Any(row => system.ColumnsOf(row).Contains(inventory.Level)));
    }

    /// <summary>Whether other values follow from the level, and so change in every cycle.</summary>
    public bool IsInFormulas { get; }

    public (int Variable, double Value) Level => (_inventory.Level, _level);

    public (int Variable, double Value) AccumulationAt(double load) => (_inventory.Accumulation, load * _accumulation);

    /// <summary>Lets a cycle pass with these true values; true if the flows must now change.</summary>
    public bool Advance(IReadOnlyList<double> truth)
    {
        double rise = _risePerFlow * truth[_inventory.Accumulation];
        _level += double.IsFinite(rise) ? rise : 0;
        bool turns = (_accumulation > 0 && _level > _marks.High) || (_accumulation < 0 && _level < _marks.Low);
        _accumulation = turns ? -_accumulation : _accumulation;
        return turns;
    }
}
