using Recond.Estimation.Alarms;
using Recond.Estimation.Cycles;
using Recond.Estimation.Results;
using Recond.Models;
using Recond.Tests.Support;

namespace Recond.Tests.Filters;

/// <summary>A filter must find its way back from a fault, and from what operators do meanwhile.</summary>
public sealed class RecoveryTests
{
    [Fact]
    public void A_filter_without_inputs_takes_its_only_meter_back()
    {
        UnitModel model = Plants.Parse("""
            name: oven
            states:
              T: { derivative: (200 - T)/50, nominal: 200, noise: 0.02, sigma: 0.5 }
            """);
        var unit = new Unit(model);
        var random = new Random(1);

        CycleResult[] results = [.. Enumerable.Range(1, 600).Select(k =>
            Plants.Step(unit, model.Snapshot(model.Noisy([k is > 200 and <= 300 ? 210 : 200], random), k)))];

        Assert.Equal("bias-T", Assert.Single(results[280].Alarms).Id);
        Assert.Empty(results[^1].Alarms);
        Assert.True(results[^1].Usable);
        Near.Equal(200, results[^1].Of("T").Value, 0.5);
    }

    [Fact]
    public void A_drift_alarm_outlasts_the_service_of_another_meter()
    {
        UnitModel model = Plants.Parse("""
            name: ovens
            states:
              A: { derivative: (200 - A)/10, nominal: 200, noise: 0.02, sigma: 0.5 }
              B: { derivative: (100 - B)/10, nominal: 100, noise: 0.02, sigma: 0.5 }
              C: { derivative: (50 - C)/10, nominal: 50, noise: 0.02, sigma: 0.5 }
            """);
        var unit = new Unit(model);
        var random = new Random(1);
        int cycle = 0;
        CycleResult Run(int cycles) => Enumerable.Range(0, cycles).Select(_ =>
        {
            double drift = Math.Clamp(0.003 * (++cycle - 200), 0, 0.7);
            return Plants.Step(unit, model.Snapshot(model.Noisy([200 + drift, 100, 50], random), cycle));
        }).ToList()[^1];

        CycleResult drifted = Run(700);
        unit.Apply(new OperatorAction(ActionKind.OutOfService, "C", "operator"), drifted.Time);
        CycleResult serviced = Run(20);
        unit.Apply(new OperatorAction(ActionKind.InService, "C", "operator"), serviced.Time);
        CycleResult last = Run(500);

        Assert.Equal(AlarmKind.Drift, Assert.Single(drifted.Alarms).Kind);
        Assert.Equal("A", Assert.Single(last.Alarms).Suspects[0]);
        Assert.False(last.Usable);
    }
}
