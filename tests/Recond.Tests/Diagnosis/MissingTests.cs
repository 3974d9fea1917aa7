using Recond.Estimation.Alarms;
using Recond.Estimation.Cycles;
using Recond.Models;
using Recond.Testing;
using Recond.Tests.Support;

namespace Recond.Tests.Diagnosis;

public sealed class MissingTests
{
    private static readonly UnitModel Network = Plants.Parse(GeneratedPlants.Network(100));

    [Theory]
    [InlineData(SampleState.Stale)]
    [InlineData(SampleState.Bad)]
    [InlineData(SampleState.Disconnected)]
    public void Tags_that_one_cause_reaches_cycles_apart_share_one_alarm(SampleState state)
    {
        AlarmEvent[] events = Run(state, (cycle, j) => j < 6 && cycle >= 20 + (j % 3));

        AlarmEvent raised = Assert.Single(events);
        Assert.Equal(["F1", "F2", "F3", "F4", "F5", "F6"], raised.Alarm.Suspects);
    }

    [Theory]
    [InlineData(SampleState.Stale)]
    [InlineData(SampleState.Bad)]
    public void Tags_that_flicker_are_not_named_with_one_that_is_gone(SampleState state)
    {
        AlarmEvent[] events = Run(state, (cycle, j) => j == 0 ? cycle >= 20 : (cycle + j) % 20 < 2);

        AlarmEvent raised = Assert.Single(events);
        Assert.Equal(("missing-F1", AlarmChange.Raised), (raised.Alarm.Id, raised.Change));
    }

    [Theory]
    [InlineData(SampleState.Silent, 45, false)]
    [InlineData(SampleState.Disconnected, 45, false)]
    [InlineData(SampleState.Silent, 55, true)]
    [InlineData(SampleState.Disconnected, 55, true)]
    public void A_fast_unit_gives_its_connection_five_seconds_to_open(SampleState state, int cycles, bool isAlarm)
    {
        UnitModel fast = Plants.Parse(GeneratedPlants.Network(100) + "\ncycle: 100ms\n");

        AlarmEvent[] events = Run(state, (cycle, _) => cycle <= cycles, fast, cycles: 60);

        Assert.Equal(isAlarm, events.Any(change => change.Alarm.Kind == AlarmKind.Missing));
    }

    [Fact]
    public void A_second_connection_gets_that_time_too() =>
        Assert.Empty(Run(SampleState.Disconnected, (cycle, j) => j < 20 && cycle < 9));

    private static AlarmEvent[] Run(
        SampleState state, Func<int, int, bool> isOut, UnitModel? model = null, int cycles = 40)
    {
        model ??= Network;
        (var unit, var random) = (new Unit(model), new Random(1));
        double[] truth = [.. model.Variables.Select(variable => variable.Nominal!.Value)];
        return [.. Enumerable.Range(1, cycles).SelectMany(cycle =>
        {
            Snapshot snapshot = model.Snapshot(model.Noisy(truth, random), cycle);
            foreach (int j in Enumerable.Range(0, truth.Length).Where(j => isOut(cycle, j)))
            {
                snapshot.Samples[j] = new Sample(state, double.NaN);
            }

            return Plants.Step(unit, snapshot).Events;
        })];
    }
}
