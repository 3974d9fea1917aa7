using Recond.Estimation.Cycles;
using Recond.Estimation.Results;

namespace Recond.Comparison;

/// <summary>A cycle as the daemon runs it: values, uncertainties, tests, diagnosis, alarms and the result.</summary>
internal sealed class WholeCycle(Problem problem) : ISolver
{
    private readonly Unit _unit = new(problem.Model);
    private CycleResult _result = null!;

    public void Solve(int cycle)
    {
        _result = _unit.Step(problem.Ring[cycle]);
        if (_result.Status == UnitStatus.Failed)
        {
            throw new InvalidOperationException($"recond failed in cycle {cycle}: {_result.Failure}.");
        }
    }

    public double ValueOf(int variable) => _result.Variables[variable].Value;
}
