using Recond.Estimation.Horizons;
using Recond.Models;

namespace Recond.Estimation.Steadiness;

/// <summary>
/// Tells that a unit is not running. Without flow, heat and component balances have no solution to speak of, and
/// that is nothing for an operator to act on.
/// </summary>
internal static class Shutdown
{
    /// <summary>Of a stream's usual level.</summary>
    private const double Trickle = 0.15;

    /// <summary>Whether three in four of the nodes' streams that have a reading are down to a trickle.</summary>
    public static bool Holds(UnitModel model, Horizon horizon)
    {
        int[] flows = [.. model.Nodes.SelectMany(node => node.In.Concat(node.Out)).Distinct()
            .Where(j => horizon.Evidence.InUse[j])];
        int stopped = flows.Count(j => Math.Abs(horizon.Evidence.Locations[j])
            <= Math.Max(Trickle * model.Variables[j].UsualLevel, 3 * horizon.Evidence.Scales[j]));
        return flows.Length > 0 && 4 * stopped >= 3 * flows.Length;
    }
}
