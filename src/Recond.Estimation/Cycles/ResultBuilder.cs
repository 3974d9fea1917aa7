using Recond.Estimation.Horizons;
using Recond.Estimation.Methods;
using Recond.Estimation.Reconciling;
using Recond.Estimation.Results;
using Recond.Models;

namespace Recond.Estimation.Cycles;

/// <summary>
/// Reconciles a horizon and writes down what came of it. How far to trust that is for its caller to say.
/// </summary>
internal sealed class ResultBuilder
{
    private readonly UnitModel _model;
    private readonly Horizon _horizon;
    private readonly OutlierFinder _outliers;

    /// <param name="solved">The model, less any balances that are not to be enforced.</param>
    public ResultBuilder(UnitModel model, UnitModel solved, Horizon horizon)
    {
        (_model, _horizon) = (model, horizon);
        Reconciler = new Reconciler(solved, Method.Named(model.Method));
        Assessment = new Assessment(Reconciler);
        _outliers = new OutlierFinder(model, model.OutlierRule, Reconciler.Method, horizon.Times.Length);
    }

    public Reconciler Reconciler { get; }

    public Assessment Assessment { get; }

    /// <summary>Whether a variable's meter went into the last estimate.</summary>
    public bool IsMeasured(int variable) => Reconciler.Estimator.Linearisation.System.Measured[variable];

    public bool Reconcile(CancellationToken deadline)
    {
        bool isSolved = Reconciler.Reconcile(_horizon.Evidence, deadline);
        if (isSolved)
        {
            Assessment.Assess(_horizon.Evidence, deadline);
        }

        return isSolved;
    }

    /// <param name="spikes">Each meter's count so far, which this adds to; empty if none is kept.</param>
    public CycleResult Solved(DateTimeOffset time, long cycle, Trust trust, Span<int> spikes)
    {
        (bool isSettled, bool isSteady, bool isBalanced, bool[] doubtful) = trust;
        Outlier[] outliers = FindOutliers(spikes);
        var variables = new VariableResult[_model.Variables.Count];
        (bool hasAllMeters, bool hasAllValues) = (true, true);
        for (int j = 0; j < variables.Length; j++)
        {
            bool lacksMeter = !IsMeasured(j) && _model.Variables[j].IsMeasured;
            VariableClass kind = Assessment.ClassOf(j);
            Quality quality = kind == VariableClass.Unobservable ? Quality.Bad
                : doubtful[j] ? Quality.Uncertain
                : lacksMeter ? Quality.Substituted
                : isSettled ? Quality.Good
                : Quality.Uncertain;
            variables[j] = new VariableResult(
                Assessment.Values[j], Assessment.Sigmas[j], Measured(j), Reading(j), Assessment.Z[j], kind, quality)
            {
                Spikes = spikes.IsEmpty ? 0 : spikes[j],
            };

            // Only the loss of a meter can take a value away, and then that meter's own value goes too.
            hasAllMeters &= !lacksMeter;
            hasAllValues &= !(lacksMeter && kind == VariableClass.Unobservable);
        }

        var balances = new BalanceResult[_model.Balances.Count];
        for (int i = 0; i < balances.Length; i++)
        {
            balances[i] = Assessment.TestBalance(_model.Equations, i, _horizon.Evidence);
        }

        return new CycleResult
        {
            Model = _model,
            Time = time,
            Cycle = cycle,
            Status = !isSettled ? UnitStatus.WarmingUp
                : hasAllMeters && isBalanced && !trust.HasLeak ? UnitStatus.Ok
                : UnitStatus.Degraded,
            Steady = isSteady,
            Usable = isSettled && isSteady && isBalanced && hasAllValues,
            Global = Assessment.Global,
            Variables = variables,
            Balances = balances,
            Outliers = outliers,
            Eliminated = Reconciler.Eliminated,
        };
    }

    /// <summary>A spike is counted once, when it is old enough not to be the start of a move.</summary>
    private Outlier[] FindOutliers(Span<int> spikes)
    {
        Evidence evidence = _horizon.Evidence;
        IReadOnlyList<(int Variable, int Row)> found = _outliers.Find(evidence, Assessment.Values);
        int counted = evidence.RowAged(Math.Min(evidence.Samples.Depth - 1, 3));
        var outliers = new Outlier[found.Count];
        for (int k = 0; k < outliers.Length; k++)
        {
            (int j, int row) = found[k];
            outliers[k] = new Outlier(j, _horizon.Times[row], evidence.Samples[row, j]);
            if (row == counted && !spikes.IsEmpty && spikes[j] < int.MaxValue)
            {
                spikes[j]++;
            }
        }

        return outliers;
    }

    private double Reading(int j) => _horizon.Latest[j].HasValue ? _horizon.Latest[j].Value : double.NaN;

    private double Measured(int j) => _horizon.Latest[j].HasValue ? _horizon.Evidence.Locations[j] : double.NaN;
}
