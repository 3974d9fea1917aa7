using Recond.Estimation.Alarms;
using Recond.Estimation.Cycles;
using Recond.Estimation.Results;
using Recond.Models;
using Recond.Simulation.Plants;
using Recond.Simulation.Scenarios;
using Recond.Tests.Support;
using static Recond.Tests.Diagnosis.Rehearsals;

namespace Recond.Tests.Diagnosis;

/// <summary>Readings that stall or go missing must not get a healthy meter accused.</summary>
public sealed class GapTests
{
    private const int F13 = 12;

    [Theory]
    [InlineData(1, true)]
    [InlineData(2, true)]
    [InlineData(1, false)]
    [InlineData(2, false)]
    public void A_spike_on_which_the_source_stalls_is_no_bias(int seed, bool allStall)
    {
        Rehearsal run = Steam.Resting(seed);
        double[] last = new double[Steam.Variables.Count];
        run.Wiring = (cycle, j, value) => cycle is > 200 and <= 220 && (allStall || j == F13)
            ? Sample.Held(last[j])
            : Sample.Fresh(last[j] = value + (cycle == 200 && j == F13 ? 28 : 0));

        run.RunTo(300);

        Assert.Empty(run.Events);
    }

    [Theory]
    [MemberData(nameof(Seeds), MemberType = typeof(Rehearsals))]
    public void The_fault_of_a_large_meter_with_a_small_twin_is_one_alarm(int seed)
    {
        // Without F13 the balances cannot tell F3, at 110, from F2, at 1.
        Rehearsal run = Steam.Resting(seed).With(FaultKind.Missing, "F13", 0, 100).With(FaultKind.Bias, "F3", 10, 200);

        run.RunTo(400);

        Assert.Equal(["bias-F2-or-F3"], Accusations(run));
    }

    [Theory]
    [MemberData(nameof(Seeds), MemberType = typeof(Rehearsals))]
    public void Meters_that_return_and_tell_twins_apart_get_no_third_one_blamed(int seed)
    {
        Rehearsal run = Steam.Resting(seed)
            .With(FaultKind.Missing, "F3", 0, 100, 260)
            .With(FaultKind.Missing, "F27", 0, 240)
            .With(FaultKind.Bias, "F13", 10, 200);

        Assert.Equal(0, run.RunTo(230).Misleading);
        for (int cycle = 231; cycle < 400; cycle++)
        {
            CycleResult now = run.Step().Result;
            Assert.False(now.Usable && now.Of("F13").Quality == Quality.Good, $"F13 is good in cycle {cycle}.");
        }

        CycleResult result = run.Step().Result;

        Assert.All(Accusations(run), id => Assert.Contains("F13", id, StringComparison.Ordinal));
        Assert.Contains("F13", Assert.Single(result.Alarms, alarm => alarm.Kind != AlarmKind.Missing).Suspects);
    }

    private static string[] Accusations(Rehearsal run) => [.. run.Events
        .Where(seen => seen.Event is { Change: AlarmChange.Raised, Alarm.Kind: not AlarmKind.Missing })
        .Select(seen => seen.Event.Alarm.Id)];
}
