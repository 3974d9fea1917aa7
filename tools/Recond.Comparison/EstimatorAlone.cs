using Recond.Estimation.Horizons;
using Recond.Estimation.Methods;
using Recond.Estimation.Reconciling;

namespace Recond.Comparison;

/// <summary>One new row of samples, then both steps of SiM: the values, without uncertainties or tests.</summary>
internal sealed class EstimatorAlone(Problem problem) : ISolver
{
    private readonly Horizon _horizon = new(problem.Model, problem.Model.Horizon);
    private readonly Reconciler _reconciler = new(problem.Model, Method.Named("sim"));

    public void Solve(int cycle)
    {
        _horizon.Push(problem.Ring[cycle]);
        if (!_reconciler.Reconcile(_horizon.Evidence))
        {
            throw new InvalidOperationException($"recond failed in cycle {cycle}: {_reconciler.Failure!.Reason}.");
        }
    }

    public double ValueOf(int variable) =>
        _reconciler.IsDetermined(variable) ? _reconciler.Values[variable] : double.NaN;
}
