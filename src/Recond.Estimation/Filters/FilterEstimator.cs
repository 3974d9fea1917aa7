using Recond.Estimation.Alarms;
using Recond.Estimation.Cycles;
using Recond.Estimation.Diagnosis;
using Recond.Estimation.Horizons;
using Recond.Estimation.Results;
using Recond.Estimation.Solving;
using Recond.Models;

namespace Recond.Estimation.Filters;

/// <summary>The cycle of a dynamic unit: predict, update, and start again if the filter has lost the plant.</summary>
internal sealed class FilterEstimator : IEstimator
{
    private readonly UnitModel _model;
    private readonly Horizon _horizon;
    private readonly Faults _faults;
    private readonly KalmanFilter _filter;
    private readonly RobustUpdate _update;
    private readonly FilterReport _report;
    private readonly Timeline _timeline;
    private readonly Strain _strain;
    private readonly DriftWatch _drift;
    private readonly FrozenWatch _frozen;
    private readonly InputWatch[] _inputs;
    private readonly bool[] _isKnown;
    private readonly double _longestDelay;
    private (long Cycles, double Seconds) _started;
    private long _cycles;
    private bool _isBlind;

    public FilterEstimator(UnitModel model, Horizon horizon, Faults faults, FrozenWatch frozen, SavedFilter? saved)
    {
        (_model, _horizon, _faults, _filter) = (model, horizon, faults, new KalmanFilter(model));
        (_drift, _frozen) = (new DriftWatch(model, faults), frozen);
        _update = new RobustUpdate(model, _filter, horizon, faults, frozen, _drift);
        _report = new FilterReport(model, _filter, horizon, _update);
        _timeline =
            new Timeline(model.Cycle) { Last = saved?.Restore(_filter.Belief, model) == true ? saved.Time : null };
        (_isKnown, _longestDelay) = (new bool[model.Dynamics!.Inputs], model.Variables.Max(v => v.Delay.TotalSeconds));
        _strain = new Strain(_longestDelay / model.Cycle.TotalSeconds);
        _inputs = [.. model.Variables.Where(v => v.IsInput).Select(input => new InputWatch(input))];
    }

    public SavedFilter? Save() => _timeline.Last is { } time ? SavedFilter.Of(_filter.Belief, _model, time) : null;

    public CycleResult Step(DateTimeOffset time, long cycle, SolverWatch solver, CancellationToken deadline)
    {
        Tick tick = _timeline.Advance(time);
        _faults.Returned.Clear();
        _update.Pass();
        SolverFailure? failure = tick is Tick.Onward or Tick.Afresh ? Advance(tick, time, deadline) : null;

        // A fresh start always agrees at first, which must not clear the alarm only to raise it again.
        if (failure is not null || !_strain.IsLost)
        {
            solver.Observe(failure);
        }

        if (failure is not null)
        {
            BeginAgain();
            _filter.Restart();
            return CycleResult.Failed(_model, time, cycle, failure.Reason, _horizon.Latest);
        }

        bool isSettled = _cycles - _started.Cycles >= _model.Horizon && _filter.Time - _started.Seconds > _longestDelay;
        bool isTooLinear = _filter.Linearisation?.SpoilsStates(_filter.Variables) == true;
        _drift.Judge(isExplained: isTooLinear || _strain.IsLost || _isBlind || _filter.IsAtBound());
        bool isInStep =
            tick != Tick.Late && !_update.IsWaiting && !_strain.IsInDoubt && !_drift.IsInDoubt && !isTooLinear;
        return _report.Of(time, cycle, isSettled, isInStep);
    }

    private SolverFailure? Advance(Tick tick, DateTimeOffset time, CancellationToken deadline)
    {
        if (tick == Tick.Afresh)
        {
            BeginAgain();
        }

        _cycles++;
        bool wasMisled = TakeInputs();
        if (!_filter.Predict(_timeline.Seconds, deadline))
        {
            return Diverged(
                _filter.Hardest, deadline.IsCancellationRequested ? "ran out of time at" : "cannot integrate");
        }

        _update.Run(time);
        _strain.Observe(isSurprised: _update.Followed >= 0 || wasMisled);
        return _strain.HasDiverged ? Diverged(_model.Variables[_update.Followed], "cannot follow")
            : _filter.Conclude() ? null
            : Diverged(_filter.Hardest, "has left the range of the equation of");
    }

    private static SolverFailure Diverged(Variable culprit, string how) =>
        new([culprit.Name], $"the filter {how} {culprit.Name}, and has started again from the nominal values");

    private void BeginAgain()
    {
        _filter.Skip(_timeline.Seconds);
        _update.Reset();
        _drift.Reset();
        Array.Clear(_isKnown);
        _strain.Excuse();
        _started = (_cycles, _timeline.Seconds);
    }

    /// <summary>An input without a reading keeps its last value. True if one has just had a spike.</summary>
    private bool TakeInputs()
    {
        bool wasMisled = false;
        _isBlind = false;
        for (int k = 0; k < _isKnown.Length; k++)
        {
            int j = _model.Dynamics!.States.Count + k;
            if (_horizon.Evidence.InUse[j] && _horizon.Latest[j].State == SampleState.Fresh
                && _inputs[k].HasFrozen(_horizon.Latest[j].Value, _frozen.RepeatsOf(j)))
            {
                _frozen.Declare(j);
                _faults.LeaveOut(_horizon.Evidence.InUse);
            }

            if (_horizon.Evidence.InUse[j] && _isKnown[k])
            {
                _filter.Inputs.Add(k, _timeline.Seconds, _horizon.Latest[j].Value);
            }
            else if (_horizon.Evidence.InUse[j])
            {
                _filter.Inputs.Reset(k, _horizon.Latest[j].Value);
            }

            _isKnown[k] |= _horizon.Evidence.InUse[j];
            _isBlind |= !_horizon.Evidence.InUse[j];
            wasMisled |= _horizon.Evidence.InUse[j] && _inputs[k].EndsSpike(_horizon.Latest[j].Value);
        }

        if (_isBlind || wasMisled)
        {
            _update.Distrust();
            _strain.Excuse();
        }

        return wasMisled;
    }
}
