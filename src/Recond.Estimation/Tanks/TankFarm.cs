using Recond.Estimation.Cycles;
using Recond.Estimation.Horizons;
using Recond.Models;

namespace Recond.Estimation.Tanks;

/// <summary>
/// Makes the slope of each tank's level a meter of its accumulation. While there is no slope to go by, as after the
/// flows have changed, the accumulation is unmeasured and takes up whatever the flows leave over.
/// </summary>
internal sealed class TankFarm(UnitModel model)
{
    public const int LongestWindow = 10_000;

    private const int ShortestWindow = 4;

    /// <summary>
    /// A level's noise is coloured, and a slope's error stands for a whole window. So it is taken to be wider.
    /// </summary>
    private const double Caution = 2.5;

    private readonly (Node Node, Inventory Inventory, LevelTrend Trend)[] _tanks = [.. model.Nodes
        .Where(node => node.Inventory is not null)
        .Select(node => (node, node.Inventory!, new LevelTrend(WindowOf(node.Inventory!, model))))];

    private readonly List<int> _hidden = [];

    /// <summary>The model with a meter on each accumulation, as good as a least squares slope.</summary>
    public static UnitModel Metered(UnitModel model)
    {
        Variable[] variables = [.. model.Variables];
        foreach (Inventory inventory in model.Nodes.Select(node => node.Inventory).OfType<Inventory>())
        {
            double n = WindowOf(inventory, model);
            double slope =
                SigmaOf(variables[inventory.Level]) * Math.Sqrt(12 / (n * ((n * n) - 1))) / model.Cycle.TotalSeconds;
            variables[inventory.Accumulation] = variables[inventory.Accumulation] with
            {
                Offset = new Spread(Caution * slope * inventory.FlowPerSlope, IsRelative: false),
            };
        }

        return variables.SequenceEqual(model.Variables) ? model : model with { Variables = variables };
    }

    /// <summary>
    /// Takes the levels out of use until the next <see cref="Observe"/>: one that rises is no move of the plant.
    /// </summary>
    public void Hide(Evidence evidence)
    {
        foreach ((_, Inventory inventory, _) in _tanks)
        {
            _hidden.AddRange(evidence.InUse[inventory.Level] ? [inventory.Level] : []);
            evidence.InUse[inventory.Level] = false;
        }
    }

    /// <summary>Gives the horizon each tank's present level, which a mean would lag, and its accumulation.</summary>
    /// <param name="moved">Whether a variable has just moved.</param>
    public void Observe(Horizon horizon, DateTimeOffset time, Func<int, bool> moved)
    {
        _hidden.ForEach(j => horizon.Evidence.InUse[j] = true);
        _hidden.Clear();
        foreach ((Node node, Inventory inventory, LevelTrend trend) in _tanks)
        {
            if (node.In.Any(moved) || node.Out.Any(moved))
            {
                trend.Clear();
            }

            (bool inUse, double reading) =
                (horizon.Evidence.InUse[inventory.Level], horizon.Latest[inventory.Level].Value);
            trend.Add((time - DateTimeOffset.UnixEpoch).TotalSeconds, inUse ? reading : double.NaN);
            if (inUse && trend.Fit(SigmaOf(model.Variables[inventory.Level])) is var (level, slope))
            {
                horizon.Replace(inventory.Level, level);
                horizon.Replace(inventory.Accumulation, slope * inventory.FlowPerSlope);
                horizon.Latest[inventory.Accumulation] = Sample.Fresh(slope * inventory.FlowPerSlope);
                horizon.Evidence.InUse[inventory.Accumulation] = true;
            }
            else if (inUse)
            {
                horizon.Forget(inventory.Level, newest: 3);
            }
        }
    }

    private static double SigmaOf(Variable level) => level.Noise.At(level.UsualLevel);

    private static int WindowOf(Inventory inventory, UnitModel model) =>
        (int)Math.Clamp(inventory.Window / model.Cycle ?? model.Horizon, ShortestWindow, LongestWindow);
}
