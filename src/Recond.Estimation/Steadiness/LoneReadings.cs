using Recond.Estimation.Horizons;
using Recond.Estimation.Reconciling;
using Recond.Models;

namespace Recond.Estimation.Steadiness;

/// <summary>
/// As a source stalls or returns, a tag has too few samples to outvote a spike. If its value jumps then, and no other
/// meters bear that out, a move cannot be told from a spike. A tag that stays so thin is a slow one, and is believed.
/// </summary>
internal sealed class LoneReadings(UnitModel model, Horizon horizon)
{
    /// <summary>The fewest samples whose location a spike cannot take along.</summary>
    private const int Quorum = 3;

    /// <summary>In the value's own sigmas.</summary>
    private const double Jump = 4;

    /// <summary>With a smaller share in its own value, a meter is outvoted by the balances.</summary>
    private const double Leverage = 0.5;

    /// <summary>A connection that has stalled may take this long to be given up, however fast the cycle is.</summary>
    private static readonly TimeSpan LongestStall = TimeSpan.FromSeconds(5);

    private readonly int _patience = (int)Math.Max(model.Horizon, Math.Ceiling(LongestStall / model.Cycle));

    /// <summary>A tank's level is one fitted value in the horizon, and moves as it likes.</summary>
    private readonly int[] _meters =
        [.. horizon.Meters.ToArray().Except(model.Nodes.Select(node => node.Inventory?.Level ?? -1))];

    private readonly Confirmed[] _confirmed = new Confirmed[model.Variables.Count];

    /// <summary>Call it after the reconciliation. It marks such tags, and says whether there is none.</summary>
    public bool Observe(Assessment assessment, Span<bool> doubtful)
    {
        (Evidence evidence, bool isNone) = (horizon.Evidence, true);
        foreach (int j in _meters)
        {
            if (!evidence.InUse[j])
            {
                // Its return gets the whole time again once. A tag that keeps coming and going is a slow one.
                (_confirmed[j].Cycles, _confirmed[j].MayRenew) =
                    (_confirmed[j].MayRenew ? _patience : _confirmed[j].Cycles, false);
                continue;
            }

            (double value, double sigma, double samples) =
                (assessment.Values[j], assessment.Sigmas[j], evidence.Inliers[j]);
            if (samples >= Quorum)
            {
                _confirmed[j] = new Confirmed(value, _patience, MayRenew: true);
            }
            else if (_confirmed[j].Cycles > 0)
            {
                _confirmed[j].Cycles--;
                double alone = (evidence.NoiseVariances[j] / Math.Max(samples, 1)) + evidence.OffsetVariances[j];
                if (sigma * sigma > Leverage * alone
                    && Math.Abs(value - _confirmed[j].Value) > Jump * sigma * evidence.Excess[j])
                {
                    (doubtful[j], isNone) = (true, false);
                }
            }
        }

        return isNone;
    }

    /// <summary>A tag's last value that had a quorum, and for how many more cycles in use that counts.</summary>
    private record struct Confirmed(double Value, int Cycles, bool MayRenew);
}
