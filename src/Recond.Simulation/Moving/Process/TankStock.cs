using Recond.Models;
using Recond.Simulation.Moving.Flows;
using Recond.Simulation.Plants;

namespace Recond.Simulation.Moving.Process;

/// <summary>
/// What a tank holds, counted from the start in its flows' unit times seconds. Its inventories share a gain by the
/// room that each has left and a loss by what each has in it, so they are all full at once, and all empty at once.
/// </summary>
internal sealed class TankStock
{
    private readonly (Inventory Inventory, double Start, LevelRange Range)[] _parts;
    private readonly double _tick;
    private double _accumulation;

    public TankStock(PlantDesign design, Tank tank, double tick)
    {
        Tank = tank;
        _tick = tick;
        _parts = [.. tank.Inventories.Select(inventory =>
        {
            double start = design.Values[inventory.Level];
            return (inventory, start, LevelRange.Of(design.Model.Variables[inventory.Level], start));
        })];
        Full = _parts.Sum(part => part.Inventory.FlowPerSlope * Math.Max(part.Range.High - part.Start, 0));
        Empty = _parts.Sum(part => part.Inventory.FlowPerSlope * Math.Min(part.Range.Low - part.Start, 0));
    }

    public Tank Tank { get; }

    public double Stored { get; private set; }

    /// <summary>What <see cref="Stored"/> is when the tank is full.</summary>
    public double Full { get; }

    /// <summary>What <see cref="Stored"/> is when the tank is empty.</summary>
    public double Empty { get; }

    /// <summary>Writes the levels that the accumulation in a state leads to by the end of this tick.</summary>
    public void WriteLevels(double[] state, bool isStart)
    {
        double stored = isStart ? 0 : StoredAfter(state);
        foreach ((Inventory inventory, double start, LevelRange range) in _parts)
        {
            double level = start;
            if (stored > 0)
            {
                level += Math.Max(range.High - start, 0) * stored / Full;
            }
            else if (stored < 0)
            {
                level += Math.Min(range.Low - start, 0) * stored / Empty;
            }

            state[inventory.Level] = level;
        }
    }

    /// <summary>Ends the tick with the accumulation that the plant really had.</summary>
    public void Commit(double[] state, bool isStart)
    {
        Stored = isStart ? 0 : StoredAfter(state);
        _accumulation = state[Tank.Accumulation];
    }

    /// <summary>Beyond its range the tank overflows or runs dry.</summary>
    private double StoredAfter(double[] state) =>
        Math.Clamp(Stored + (_tick * (_accumulation + state[Tank.Accumulation]) / 2), Empty, Full);
}
