using Recond.Estimation.Horizons;
using Recond.Models;

namespace Recond.Estimation.Diagnosis;

/// <summary>
/// Follows the faults that have several possible causes. Meters that come back may tell those apart. If the real one
/// is not the lead it then shows again, and would be blamed on others for as long as it counts as named.
/// </summary>
internal sealed class Ambiguities(UnitModel model, Horizon horizon, Faults faults)
{
    /// <summary>The cycles that a fresh history needs to show a fault again.</summary>
    private const int Retrial = 24;

    private (int Meter, int Cycles) _reopened;

    /// <summary>Withdraws a fault whose suspects can now be told apart, and says whether there was one.</summary>
    /// <param name="suspects">The meters that the screen has found.</param>
    public bool Reopen(ScoreTest test, PriorityQueue<int, double> suspects)
    {
        _reopened.Cycles = Math.Max(0, _reopened.Cycles - 1);
        for (int k = 0; k < faults.All.Count; k++)
        {
            if (faults.All[k] is not { IsAmbiguous: true } fault || !HasRegainedMeters(fault))
            {
                continue;
            }

            foreach ((int suspect, _) in suspects.UnorderedItems)
            {
                if (fault.Causes.IndexOf(Cause.Meter(suspect)) > 0 && !AreTwins(test, fault.Lead, suspect))
                {
                    faults.Remove(fault);
                    _reopened = (suspect, Retrial);
                    return true;
                }
            }
        }

        return false;
    }

    /// <summary>Marks what these faults leave in doubt, and adds them to the finding.</summary>
    public Finding Mark(Finding finding, Span<bool> doubtful)
    {
        if (_reopened.Cycles > 0 && !faults.IsAccused(Cause.Meter(_reopened.Meter)))
        {
            (doubtful[_reopened.Meter], finding) = (true, Finding.Suspicion);
        }

        for (int k = 0; k < faults.All.Count; k++)
        {
            if (faults.All[k] is { IsAmbiguous: true, Lead: var lead })
            {
                doubtful[lead.IsLeak ? model.Nodes[lead.Index].In[0] : lead.Index] = true;
                finding = Finding.Ambiguity;
            }
        }

        return finding;
    }

    /// <summary>The test all but ignores the lead, so only its exact twins are still correlated with it.</summary>
    private static bool AreTwins(ScoreTest test, Cause lead, int meter)
    {
        test.RunSignature(lead);
        return Math.Pow(test.Scores[meter], 2) > 0.5 * test.ScoreOf(lead) * test.ScoreVariances[meter];
    }

    /// <summary>The first call notes which meters are out.</summary>
    private bool HasRegainedMeters(Fault fault)
    {
        bool[] inUse = horizon.Evidence.InUse;
        fault.MetersOut ??= Array.FindAll(horizon.Meters.ToArray(), j => !inUse[j]);
        return Array.Exists(fault.MetersOut, j => inUse[j]);
    }
}
