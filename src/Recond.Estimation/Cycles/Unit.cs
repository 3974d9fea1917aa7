using Recond.Estimation.Alarms;
using Recond.Estimation.Horizons;
using Recond.Estimation.Results;
using Recond.Models;

namespace Recond.Estimation.Cycles;

/// <summary>
/// One unit's whole pipeline: horizon, locate, reconcile, test, alarms. It has no clock, no I/O and no threads, so
/// the same snapshots give the same results whether they come from a plant or from a file.
/// </summary>
public sealed class Unit
{
    private readonly Horizon _horizon;
    private readonly ResultBuilder _builder;
    private readonly Parts _parts;
    private readonly AlarmBoard _board = new();
    private readonly MissingWatch _missing;
    private readonly ImbalanceWatch _imbalance;
    private readonly SolverWatch _solver;
    private readonly bool[] _doubtful;
    private long _cycle;

    public Unit(UnitModel model)
    {
        Model = model;
        _horizon = new Horizon(model, model.Horizon);
        _builder = new ResultBuilder(model, _horizon);
        _parts = new Parts(model);
        _missing = new MissingWatch(model, _board);
        _imbalance = new ImbalanceWatch(_builder.Reconciler, _board);
        _solver = new SolverWatch(_board);
        _doubtful = new bool[model.Variables.Count];
    }

    public UnitModel Model { get; }

    /// <param name="deadline">When it fires, the solver gives up and the cycle fails.</param>
    public CycleResult Step(Snapshot snapshot, CancellationToken deadline = default)
    {
        _cycle++;
        _horizon.Push(snapshot);
        _board.Begin(snapshot.Time);
        _missing.Observe(_horizon);
        CycleResult result = _horizon.Evidence.InUse.Contains(true)
            ? Reconcile(snapshot.Time, deadline)
            : Unheard(snapshot.Time);
        return result with { Alarms = _board.Standing, Events = _board.TakeEvents() };
    }

    private CycleResult Unheard(DateTimeOffset time)
    {
        CycleResult result = _builder.Failed(time, _cycle, "no meter has a good reading");
        return _horizon.Age == 0 && _board.Standing.Count == 0
            ? result with { Status = UnitStatus.WarmingUp, Failure = null }
            : result;
    }

    private CycleResult Reconcile(DateTimeOffset time, CancellationToken deadline)
    {
        bool isSolved = _builder.Reconcile(deadline);
        _solver.Observe(_builder.Reconciler.Failure);
        if (!isSolved)
        {
            return _builder.Failed(time, _cycle, _builder.Reconciler.Failure!.Reason);
        }

        Array.Clear(_doubtful);
        bool isSettled = _horizon.Age >= Model.Horizon;
        bool isSteady = SteadyState.Check(_horizon.Evidence, _doubtful);
        bool isBalanced =
            _imbalance.Observe(_horizon.Evidence, _builder.Assessment.Global, isSettled, _doubtful, deadline);
        _parts.Extend(_doubtful);
        return _builder.Solved(time, _cycle, isSettled, isSteady, isBalanced, _doubtful);
    }
}
