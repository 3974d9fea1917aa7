using Recond.Estimation.Alarms;
using Recond.Estimation.Results;
using Recond.Models;

namespace Recond.Daemon;

/// <summary>
/// Keeps a unit's stream of results whole when the unit gives none: the cycles stay numbered, the values turn bad,
/// no alarm is left without its clearing, and an outage that lasts is an alarm itself.
/// </summary>
internal sealed class ResultKeeper(UnitModel model, TimeProvider time)
{
    public const string AlarmId = "solver-halted";
    public const int FailuresBeforeAlarm = 3;

    private static readonly VariableResult NoValue = new(
        double.NaN, double.NaN, double.NaN, double.NaN, double.NaN, VariableClass.Unobservable, Quality.Bad);

    private readonly List<AlarmEvent> _events = [];
    private IReadOnlyList<Alarm> _alarms = [];
    private Alarm? _halted;
    private DateTimeOffset _failingSince;
    private long _failures;
    private long _cycle;

    /// <summary>Passes on a result that came in time.</summary>
    public CycleResult Pass(CycleResult result)
    {
        KeepAlarmsOf(result);

        // A unit that fails again each time it has warmed up has not recovered.
        if (result.Status != UnitStatus.WarmingUp)
        {
            if (_halted is not null)
            {
                _events.Add(new AlarmEvent(AlarmChange.Cleared, _halted, result.Time));
            }

            (_failures, _halted) = (0, null);
        }

        return Issue(result);
    }

    /// <summary>Takes over what happened to alarms in a result, even if its values are too late to publish.</summary>
    public void KeepAlarmsOf(CycleResult result)
    {
        _alarms = result.Alarms;
        _events.AddRange(result.Events);
    }

    /// <summary>The unit starts afresh. It will raise again what still holds, but could never clear the rest.</summary>
    public void ClearAlarms()
    {
        _events.AddRange(_alarms.Select(alarm => new AlarmEvent(AlarmChange.Cleared, alarm, time.GetUtcNow())));
        _alarms = [];
    }

    /// <summary>A result without values, for a cycle that should have had them.</summary>
    public CycleResult Fail(string failure)
    {
        DateTimeOffset now = time.GetUtcNow();
        _failingSince = _failures == 0 ? now : _failingSince;
        if (++_failures == FailuresBeforeAlarm)
        {
            string message = $"{model.Name} has no reconciled values: {failure}.";
            _halted = new Alarm(AlarmId, AlarmKind.Solver, [], double.NaN, _failingSince, message);
            _events.Add(new AlarmEvent(AlarmChange.Raised, _halted, now));
        }

        return Blank(failure);
    }

    /// <summary>A result without values, which is no cause for alarm.</summary>
    public CycleResult Blank(string reason) => Issue(new CycleResult
    {
        Model = model,
        Time = time.GetUtcNow(),
        Cycle = 0,
        Status = UnitStatus.Failed,
        Steady = false,
        Usable = false,
        Global = GlobalTest.None,
        Variables = [.. model.Variables.Select(_ => NoValue)],
        Balances = [.. model.Balances.Select(_ => new BalanceResult(double.NaN, double.NaN))],
        Outliers = [],
        Failure = reason,
    });

    private CycleResult Issue(CycleResult result)
    {
        AlarmEvent[] events = [.. _events];
        _events.Clear();
        IReadOnlyList<Alarm> alarms = _halted is null ? _alarms : [.. _alarms, _halted];
        return result with { Cycle = ++_cycle, Alarms = alarms, Events = events };
    }
}
