using Recond.Estimation.Alarms;
using Recond.Estimation.Diagnosis;
using Recond.Estimation.Horizons;
using Recond.Estimation.Results;
using Recond.Estimation.Solving;
using Recond.Estimation.Steadiness;
using Recond.Estimation.Tanks;
using Recond.Models;

namespace Recond.Estimation.Cycles;

/// <summary>The cycle of a steady-state unit, from its horizon to its result.</summary>
internal sealed class SteadyEstimator : IEstimator
{
    private readonly UnitModel _model;
    private readonly Horizon _horizon;
    private readonly Faults _faults;
    private readonly UnitModel _independent;
    private readonly Parts _parts;
    private readonly MoveDetector _moves;
    private readonly LoneReadings _lone;
    private readonly TankFarm _tanks;
    private readonly Func<int, bool> _hasJustMoved;
    private readonly Diagnostician _diagnostician;
    private readonly ImbalanceWatch _imbalance;
    private readonly bool[] _doubtful;
    private readonly int[] _spikes;
    private ResultBuilder _builder = null!;
    private int[] _leaks = [];

    public SteadyEstimator(UnitModel model, Horizon horizon, Faults faults, FrozenWatch frozen, AlarmBoard board)
    {
        (_model, _horizon, _faults) = (model, horizon, faults);
        (_independent, _parts) = (IndependentBalances.Of(model), new Parts(model));
        var noise = new NoiseLevels(horizon);
        (_moves, _lone) = (new MoveDetector(model, horizon, noise), new LoneReadings(model, horizon));
        (_tanks, _hasJustMoved) = (new TankFarm(model), _moves.HasJustMoved);
        _diagnostician = new Diagnostician(model, horizon, noise, _moves, faults, frozen);
        _imbalance = new ImbalanceWatch(model, board);
        (_doubtful, _spikes) = (new bool[model.Variables.Count], new int[model.Variables.Count]);
        OpenLeakingNodes();
    }

    public CycleResult Step(DateTimeOffset time, long cycle, SolverWatch solver, CancellationToken deadline)
    {
        if (!_faults.Leaks.SequenceEqual(_leaks))
        {
            OpenLeakingNodes();
        }

        Array.Clear(_doubtful);
        _tanks.Hide(_horizon.Evidence);
        bool isSteady = _moves.Observe(_doubtful);
        _tanks.Observe(_horizon, time, _hasJustMoved);
        bool isSolved = _builder.Reconcile(deadline);
        bool isSettled = _horizon.Age >= _model.Horizon;
        if (isSolved || !IsExcused(_builder.Reconciler.Failure!, isSettled))
        {
            solver.Observe(_builder.Reconciler.Failure);
        }

        if (!isSolved)
        {
            return CycleResult.Failed(_model, time, cycle, _builder.Reconciler.Failure!.Reason, _horizon.Latest);
        }

        Finding finding = _diagnostician.Observe(time, _doubtful, deadline);
        bool isBalanced = _imbalance.Observe(
            _horizon.Evidence, _builder.Assessment.Global, isSettled, finding, _doubtful, deadline);
        isSteady &= _lone.Observe(_builder.Assessment, _doubtful);
        _parts.Extend(_doubtful);
        var trust = new Trust(isSettled, isSteady, isBalanced && finding == Finding.Nothing, _doubtful)
        {
            HasLeak = _leaks.Length > 0,
        };
        return _builder.Solved(time, cycle, trust, _spikes);
    }

    /// <summary>
    /// While the load moves or the unit is down nothing is usable anyway, so a failure then is no alarm. Nor is a slow
    /// start, in which a large unit's structure is analysed and its code compiled.
    /// </summary>
    private bool IsExcused(SolverFailure failure, bool isSettled) => (failure.IsOutOfTime && !isSettled)
        || _moves.CyclesSinceLoadChange < _model.Horizon
        || Shutdown.Holds(_model, _horizon);

    /// <summary>A node that loses an unknown amount has no balance. The rest is solved without it.</summary>
    private void OpenLeakingNodes()
    {
        _leaks = [.. _faults.Leaks];
        UnitModel solved = _independent with { Equations = _independent.Equations.Without(_leaks) };
        _builder = new ResultBuilder(_model, solved, _horizon);
        _diagnostician.Follow(_builder.Reconciler);
        _imbalance.Follow(_builder.Reconciler);
    }
}
