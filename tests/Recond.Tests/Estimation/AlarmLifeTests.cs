using Recond.Estimation;
using Recond.Estimation.Alarms;
using Recond.Estimation.Cycles;
using Recond.Estimation.Results;
using Recond.Models;
using Recond.Tests.Support;

namespace Recond.Tests.Estimation;

public sealed class AlarmLifeTests
{
    private const string Bias = "bias-F13";

    private readonly Random _random = new(1);
    private readonly List<AlarmEvent> _events = [];
    private readonly double[] _truth = DesignPoint.Of(Plants.Load("steam"));
    private Unit _unit = new(Plants.Load("steam"));
    private long _cycle;

    private DateTimeOffset Now => Plants.Start.AddSeconds(_cycle);

    private IEnumerable<AlarmChange> Changes => _events.Select(happened => happened.Change);

    [Fact]
    public void An_acknowledged_alarm_stands_until_its_meter_has_recovered_and_comes_back_unacknowledged()
    {
        Raise();

        Assert.Null(Act(ActionKind.Acknowledge, Bias));

        Assert.True(Assert.Single(Run(30, bias: 20).Alarms).Acknowledged);
        Assert.Equal(Quality.Good, Run(60).Of("F13").Quality);
        Assert.False(Assert.Single(Run(60, bias: 20).Alarms).Acknowledged);
        Assert.Equal([AlarmChange.Raised, AlarmChange.Acknowledged, AlarmChange.Cleared, AlarmChange.Raised], Changes);
        Assert.Equal("ann", _events[1].By);
    }

    [Fact]
    public void A_shelf_outlasts_a_clearing_and_expires()
    {
        Raise();
        Assert.Null(Act(ActionKind.Shelve, Bias, TimeSpan.FromSeconds(150)));
        DateTimeOffset until = Now.AddSeconds(150);

        Run(60);

        Assert.Equal(until, Assert.Single(Run(60, bias: 20).Alarms).ShelvedUntil);
        Assert.Null(Assert.Single(Run(60, bias: 20).Alarms).ShelvedUntil);
        Assert.Equal((AlarmChange.Unshelved, until), (_events[^1].Change, _events[^1].Time));
    }

    [Fact]
    public void A_meter_out_of_service_is_substituted_and_raises_nothing()
    {
        Raise();

        Assert.Null(Act(ActionKind.OutOfService, "F13"));

        CycleResult result = Run(30, bias: double.NaN);
        Assert.Equal((Quality.Substituted, true), (result.Of("F13").Quality, result.Usable));
        Assert.Equal(["F13"], result.OutOfService);
        Run(10);
        Assert.Null(Act(ActionKind.InService, "F13"));
        Assert.Equal(Quality.Good, Run(60).Of("F13").Quality);
        Assert.Equal([AlarmChange.Raised, AlarmChange.Cleared], Changes);
    }

    [Theory]
    [InlineData(ActionKind.Acknowledge, "bias-F1", 1, "no alarm 'bias-F1' stands")]
    [InlineData(ActionKind.Shelve, Bias, 8, "up to 7 days")]
    [InlineData(ActionKind.Unshelve, Bias, 1, "is not shelved")]
    [InlineData(ActionKind.OutOfService, "f13", 1, "did you mean 'F13'?")]
    public void An_action_that_cannot_be_done_says_why(ActionKind kind, string target, int days, string why)
    {
        Raise();

        Assert.Contains(why, Act(kind, target, TimeSpan.FromDays(days)));
        Assert.Single(_events);
    }

    [Fact]
    public void A_restart_keeps_alarms_acknowledgements_and_left_out_meters_and_still_sees_the_recovery()
    {
        Raise();
        Act(ActionKind.Acknowledge, Bias);
        Act(ActionKind.OutOfService, "F3");

        _unit = new Unit(_unit.Model, UnitState.FromJson(_unit.Save().ToJson()));

        Assert.Equal(VariableClass.Observable, Run(1, bias: 20).Of("F13").Class);
        CycleResult later = Run(100, bias: 20);
        Assert.Equal((Bias, true), (Assert.Single(later.Alarms).Id, later.Alarms[0].Acknowledged));
        Assert.Equal(Quality.Substituted, later.Of("F3").Quality);
        Assert.Empty(Run(60).Alarms);
        Assert.Equal([AlarmChange.Raised, AlarmChange.Acknowledged, AlarmChange.Cleared], Changes);
    }

    [Fact]
    public void A_missing_alarm_from_before_a_restart_is_neither_raised_again_nor_forgotten()
    {
        Run(20);
        Run(10, bias: double.NaN);

        _unit = new Unit(_unit.Model, _unit.Save());

        Assert.Single(Run(30, bias: double.NaN).Alarms);
        Assert.Empty(Run(10).Alarms);
        Assert.Equal([AlarmChange.Raised, AlarmChange.Cleared], Changes);
    }

    [Fact]
    public void The_alarm_of_a_meter_that_the_model_no_longer_has_is_cleared()
    {
        Raise();
        UnitModel edited = Plants.Parse(File.ReadAllText(Plants.Example("steam")).Replace("F13", "G13"));

        _unit = new Unit(edited, _unit.Save());

        Assert.Empty(Run(1).Alarms);
        Assert.Equal([AlarmChange.Raised, AlarmChange.Cleared], Changes);
    }

    [Fact]
    public void Delays_hold_back_the_alarm_but_not_the_substitution()
    {
        const string policy = "\nalarms: { on-delay: 1min, off-delay: 2min, priorities: { bias: low } }";
        _unit = new Unit(Plants.Parse(File.ReadAllText(Plants.Example("steam")) + policy));

        CycleResult early = Raise();

        Assert.Equal((Quality.Substituted, 0), (early.Of("F13").Quality, early.Alarms.Count));
        Assert.Equal(AlarmPriority.Low, Assert.Single(Run(60, bias: 20).Alarms).Priority);
        Assert.Single(Run(100).Alarms);
        Assert.Empty(Run(70).Alarms);
    }

    private CycleResult Raise()
    {
        Run(80);
        return Run(30, bias: 20);
    }

    private string? Act(ActionKind kind, string target, TimeSpan? duration = null)
    {
        ActionOutcome outcome = _unit.Apply(new OperatorAction(kind, target, "ann", duration), Now);
        _events.AddRange(outcome.Events);
        return outcome.Refusal;
    }

    private CycleResult Run(int cycles, double bias = 0)
    {
        CycleResult result = null!;
        for (int k = 0; k < cycles; k++)
        {
            double[] readings = _unit.Model.Noisy(_truth, _random);
            readings[12] += bias;
            result = Plants.Step(_unit, _unit.Model.Snapshot(readings, ++_cycle));
            _events.AddRange(result.Events);
        }

        return result;
    }
}
