using Recond.Estimation.Alarms;
using Recond.Estimation.Diagnosis;
using Recond.Estimation.Filters;
using Recond.Estimation.Horizons;
using Recond.Estimation.Results;
using Recond.Estimation.Tanks;
using Recond.Models;

namespace Recond.Estimation.Cycles;

/// <summary>
/// One unit's whole pipeline: horizon, locate, reconcile, test, diagnose, alarms. It has no clock, no I/O and no
/// threads, so the same snapshots give the same results whether they come from a plant or from a file.
/// </summary>
public sealed class Unit
{
    private static readonly TimeSpan FilterSaving = TimeSpan.FromSeconds(10);

    private readonly Horizon _horizon;
    private readonly AlarmBoard _board;
    private readonly Faults _faults;
    private readonly MissingWatch _missing;
    private readonly FrozenWatch _frozen;
    private readonly SolverWatch _solver;
    private readonly IEstimator _estimator;
    private readonly long _savingInterval;
    private long _cycle;
    private long _savedFaults;

    /// <param name="state">What an earlier run saved.</param>
    public Unit(UnitModel model, UnitState? state = null)
    {
        state ??= new UnitState();
        (Model, _horizon, _board) =
            (model, new Horizon(TankFarm.Metered(model), model.Horizon), new AlarmBoard(model.Alarms));
        _board.Restore(state.Alarms, state.Shelves);
        _faults = new Faults(model, _board, state);
        _missing = new MissingWatch(model, _board);
        _frozen = new FrozenWatch(model, _faults);
        _solver = new SolverWatch(_board);
        _estimator = model.Dynamics is null
            ? new SteadyEstimator(model, _horizon, _faults, _frozen, _board)
            : new FilterEstimator(model, _horizon, _faults, _frozen, state.Filter);
        _savingInterval = model.Dynamics is null ? long.MaxValue : (long)Math.Ceiling(FilterSaving / model.Cycle);
    }

    public UnitModel Model { get; }

    /// <param name="deadline">When it fires, the solver gives up and the cycle fails.</param>
    public CycleResult Step(Snapshot snapshot, CancellationToken deadline = default)
    {
        _cycle++;
        _horizon.Push(snapshot);
        _board.Begin(snapshot.Time);
        _missing.Observe(_horizon, _faults.OutOfService);
        _frozen.Observe(_horizon, snapshot.Time);
        _faults.LeaveOut(_horizon.Evidence.InUse);
        CycleResult result = _horizon.Evidence.InUse.Contains(true)
            ? _estimator.Step(snapshot.Time, _cycle, _solver, deadline)
            : Unheard(snapshot.Time);

        _board.Settle(Model.Cycle);
        IReadOnlyList<AlarmEvent> events = _board.TakeEvents();
        return result with
        {
            Alarms = _board.Standing,
            Events = events,
            OutOfService = _faults.OutOfServiceNames,
            State = events.Count > 0 || _savedFaults != _faults.Version || _cycle % _savingInterval == 0
                ? Save()
                : null,
        };
    }

    /// <summary>Carries out an action between two cycles. Values and cleared alarms follow with the next.</summary>
    public ActionOutcome Apply(OperatorAction action, DateTimeOffset time)
    {
        _board.Begin(time);
        string? refusal = action.Kind is ActionKind.OutOfService or ActionKind.InService
            ? _faults.SetService(action.Target, action.Kind == ActionKind.InService)
            : _board.Apply(action);
        return new ActionOutcome(refusal, _board.TakeEvents(), Save());
    }

    public UnitState Save()
    {
        _savedFaults = _faults.Version;
        return new UnitState
        {
            Alarms = _board.Standing,
            Shelves = _board.Shelves.ToDictionary(),
            OutOfService = _faults.OutOfServiceNames,
            Faults = _faults.Save(),
            Filter = _estimator.Save(),
        };
    }

    private CycleResult Unheard(DateTimeOffset time)
    {
        CycleResult result = CycleResult.Failed(Model, time, _cycle, "no meter has a good reading", _horizon.Latest);
        return _horizon.Age == 0 && !_missing.IsRaised
            ? result with { Status = UnitStatus.WarmingUp, Failure = null }
            : result;
    }
}
