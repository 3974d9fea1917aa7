using Recond.Estimation.Horizons;
using Recond.Estimation.Reconciling;

namespace Recond.Estimation.Following;

/// <summary>
/// As a source stalls or returns, a tag has too few samples to outvote a spike. If its value jumps then, and no other
/// meters bear that out, a move cannot be told from a spike. A tag that always has so few is a slow one, and is
/// believed.
/// </summary>
internal sealed class LoneReadings(UnitContext unit)
{
    /// <summary>In the value's own sigmas.</summary>
    private const double Jump = 4;

    /// <summary>With a smaller share in its own value, a meter is outvoted by the balances.</summary>
    private const double Leverage = 0.5;

    /// <summary>A connection that has stalled may take this long to be given up, however fast the cycle is.</summary>
    private const double LongestStallSeconds = 5;

    private readonly int _patience = unit.Times.Cycles(LongestStallSeconds, fewest: unit.Model.Horizon);
    private readonly Confirmed[] _confirmed = new Confirmed[unit.Model.Variables.Count];

    /// <summary>Call it for each meter after each reconciliation.</summary>
    public bool IsUnconfirmed(int meter, Assessment assessment)
    {
        Evidence evidence = unit.Horizon.Evidence;
        ref Confirmed confirmed = ref _confirmed[meter];
        if (unit.Switches.HaveChanged)
        {
            confirmed = default;
        }

        if (!evidence.InUse[meter])
        {
            // Its return gets the whole time again, but only once. A tag that keeps coming and going is a slow one.
            confirmed.CyclesLeft = confirmed.MayRenew ? _patience : confirmed.CyclesLeft;
            confirmed.MayRenew = false;
            return false;
        }

        double value = assessment.Values[meter];
        double samples = evidence.Inliers[meter];
        if (samples >= PresentLocations.Quorum || evidence.IsRelocated[meter])
        {
            confirmed = new Confirmed(value, _patience, MayRenew: true);
            return false;
        }

        if (confirmed.CyclesLeft == 0)
        {
            return false;
        }

        confirmed.CyclesLeft--;
        double sigma = assessment.Sigmas[meter];
        double alone = (evidence.NoiseVariances[meter] / Math.Max(samples, 1)) + evidence.OffsetVariances[meter];
        return sigma * sigma > Leverage * alone && Math.Abs(value - confirmed.Value) > Jump * sigma;
    }

    /// <summary>
    /// A tag's last value that rested on enough samples, and for how many more cycles in use that counts.
    /// </summary>
    private record struct Confirmed(double Value, int CyclesLeft, bool MayRenew);
}
