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

    public ResultBuilder(UnitModel model, Horizon horizon)
    {
        (_model, _horizon) = (model, horizon);
        Reconciler = new Reconciler(model, Method.Named(model.Method));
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

    /// <summary>The result of a cycle that has no solution. It holds no value at all, so none can be old.</summary>
    public CycleResult Failed(DateTimeOffset time, long cycle, string reason) => new()
    {
        Model = _model,
        Time = time,
        Cycle = cycle,
        Status = UnitStatus.Failed,
        Steady = false,
        Usable = false,
        Global = GlobalTest.None,
        Variables = [.. _horizon.Latest.Select((sample, j) => new VariableResult(
            double.NaN, double.NaN, Measured(j), Reading(j), double.NaN, VariableClass.Unobservable, Quality.Bad))],
        Balances = [.. _model.Balances.Select(_ => new BalanceResult(double.NaN, double.NaN))],
        Outliers = [],
        Failure = reason,
    };

    /// <param name="doubtful">The variables whose values may be further off than their sigma says.</param>
    /// <param name="isSettled">Whether the horizon has filled.</param>
    public CycleResult Solved(
        DateTimeOffset time, long cycle, bool isSettled, bool isSteady, bool isBalanced, ReadOnlySpan<bool> doubtful)
    {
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
                Assessment.Values[j], Assessment.Sigmas[j], Measured(j), Reading(j), Assessment.Z[j], kind, quality);

            // Only the loss of a meter can take a value away, and then that meter's own value goes too.
            hasAllMeters &= !lacksMeter;
            hasAllValues &= !(lacksMeter && kind == VariableClass.Unobservable);
        }

        var balances = new BalanceResult[_model.Balances.Count];
        for (int i = 0; i < balances.Length; i++)
        {
            balances[i] = Assessment.TestBalance(i, _horizon.Evidence);
        }

        return new CycleResult
        {
            Model = _model,
            Time = time,
            Cycle = cycle,
            Status = !isSettled ? UnitStatus.WarmingUp
                : hasAllMeters && isBalanced ? UnitStatus.Ok
                : UnitStatus.Degraded,
            Steady = isSteady,
            Usable = isSettled && isSteady && isBalanced && hasAllValues,
            Global = Assessment.Global,
            Variables = variables,
            Balances = balances,
            Outliers = [.. _outliers.Find(_horizon.Evidence, Assessment.Values).Select(
                at => new Outlier(
                    at.Variable, _horizon.Times[at.Row], _horizon.Evidence.Samples[at.Row, at.Variable]))],
            Eliminated = Reconciler.Eliminated,
        };
    }

    private double Reading(int j) => _horizon.Latest[j].HasValue ? _horizon.Latest[j].Value : double.NaN;

    private double Measured(int j) => _horizon.Latest[j].HasValue ? _horizon.Evidence.Locations[j] : double.NaN;
}
