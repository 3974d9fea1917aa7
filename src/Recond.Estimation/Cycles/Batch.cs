using Recond.Estimation.Horizons;
using Recond.Estimation.Reconciling;
using Recond.Estimation.Results;
using Recond.Estimation.Steadiness;
using Recond.Estimation.Tanks;
using Recond.Models;
using Recond.Numerics;

namespace Recond.Estimation.Cycles;

/// <summary>
/// A set of snapshots reconciled as one horizon, by the model's method alone: no diagnosis and no alarms.
/// </summary>
public sealed class Batch
{
    private readonly UnitModel _model;
    private readonly Horizon _horizon;
    private readonly DateTimeOffset _time;
    private readonly int _count;

    /// <param name="snapshots">At least one.</param>
    /// <param name="excluded">The meters to treat as unmeasured.</param>
    public Batch(UnitModel model, IReadOnlyList<Snapshot> snapshots, IReadOnlyCollection<int> excluded)
    {
        (_model, _time, _count) = (model, snapshots[^1].Time, snapshots.Count);
        UnitModel whole = AsOneWindow(model, snapshots);
        (_horizon, TankFarm tanks) = (new Horizon(TankFarm.Metered(whole), _count), new TankFarm(whole));
        var newestGood = new Sample[model.Variables.Count];
        foreach (Snapshot snapshot in snapshots)
        {
            _horizon.Push(snapshot);
            tanks.Observe(_horizon, snapshot.Time, moved: _ => false);
            foreach (int j in _horizon.Meters)
            {
                newestGood[j] = _horizon.Latest[j].HasValue ? _horizon.Latest[j] : newestGood[j];
            }
        }

        // No row is more the present than another, so a meter counts if it reads in any of them.
        foreach (int j in _horizon.Meters)
        {
            (_horizon.Latest[j], _horizon.Evidence.InUse[j]) =
                (newestGood[j], newestGood[j].HasValue && !excluded.Contains(j));
        }
    }

    public CycleResult Reconcile()
    {
        var builder = new ResultBuilder(_model, _model, _horizon);
        if (!builder.Reconcile(CancellationToken.None) || !_horizon.Evidence.InUse.Contains(true))
        {
            string reason = builder.Reconciler.Failure?.Reason ?? "no meter has a good reading";
            return CycleResult.Failed(_model, _time, _count, reason, _horizon.Latest);
        }

        bool[] doubtful = new bool[_model.Variables.Count];
        bool isSteady = Scatter.IsSteady(_horizon.Evidence, doubtful);
        bool isBalanced = builder.Assessment.Global.Passed;
        for (int j = 0; j < doubtful.Length && !isBalanced; j++)
        {
            doubtful[j] |= Math.Abs(builder.Assessment.Test.Adjustments[j]) > 1e-6 * _horizon.Evidence.Scales[j];
        }

        // A meter that was dropped in place of its twin may have been the wrong one.
        foreach (Suspicion suspicion in builder.Reconciler.Eliminated.Where(suspicion => suspicion.Meters.Count > 1))
        {
            (doubtful[suspicion.Meters[0]], isBalanced) = (true, false);
        }

        new Parts(_model).Extend(doubtful);
        return builder.Solved(_time, _count, new Trust(IsSettled: true, isSteady, isBalanced, doubtful), spikes: []);
    }

    /// <summary>What serial elimination makes of the same locations. Call it after <see cref="Reconcile"/>.</summary>
    public IReadOnlyList<Suspicion> FindSuspects(int most) =>
        new SerialElimination(_model, Weighting.Inliers, Limits.Alpha)
        .Run(_horizon.Evidence, _horizon.Evidence.InUse.ToArray(), most, CancellationToken.None);

    /// <summary>The model with each tank's slope taken over all the snapshots, at their own pace.</summary>
    private static UnitModel AsOneWindow(UnitModel model, IReadOnlyList<Snapshot> snapshots) => model with
    {
        Horizon = snapshots.Count,
        Cycle = (snapshots[^1].Time - snapshots[0].Time) / Math.Max(1, snapshots.Count - 1) is { Ticks: > 0 } pace
            ? pace
            : model.Cycle,
        Nodes = [.. model.Nodes.Select(
            node => node.Inventory is { } inventory
                ? node with { Inventory = inventory with { Window = null } }
                : node)],
    };
}
