using Recond.Estimation.Alarms;
using Recond.Estimation.Cycles;
using Recond.Estimation.Results;
using Recond.Simulation.Plants;
using Recond.Simulation.Scenarios;
using Recond.Tests.Support;
using static Recond.Tests.Diagnosis.Rehearsals;

namespace Recond.Tests.Diagnosis;

public sealed class FrozenTests
{
    private static readonly int F13 = Steam.IndexOf("F13");

    [Theory]
    [MemberData(nameof(Seeds), MemberType = typeof(Rehearsals))]
    public void A_stuck_meter_is_substituted_until_it_moves_again(int seed)
    {
        Rehearsal run = Steam.Restless(seed).With(FaultKind.Frozen, "F13", 0, 200, 400);

        CycleResult stuck = run.At(230);
        run.RunTo(600);

        Assert.Equal(DateTimeOffset.UnixEpoch.AddSeconds(199), Assert.Single(stuck.Alarms).Since);
        Assert.Equal(VariableClass.Observable, stuck.Of("F13").Class);
        Assert.Equal("frozen-F13 -frozen-F13", run.Story());
    }

    [Theory]
    [MemberData(nameof(Seeds), MemberType = typeof(Rehearsals))]
    public void Tags_that_freeze_together_are_one_alarm(int seed)
    {
        string[] card = ["F3", "F5", "F8", "F13", "F21"];
        Rehearsal run = Steam.Resting(seed);
        Array.ForEach(card, tag => run.With(FaultKind.Frozen, tag, 0, 200, 300));

        Alarm alarm = Assert.Single(run.At(250).Alarms);
        run.RunTo(400);

        Assert.Equal(card, alarm.Suspects);
        Assert.Equal("frozen-tags -frozen-tags", run.Story());
    }

    [Theory]
    [MemberData(nameof(Seeds), MemberType = typeof(Rehearsals))]
    public void When_every_tag_freezes_nothing_is_usable(int seed)
    {
        Rehearsal run = Steam.Resting(seed);
        Steam.Variables.ToList().ForEach(tag => run.With(FaultKind.Frozen, tag.Name, 0, 200, 300));

        Assert.False(run.At(220).Usable);
        Assert.Equal("frozen-tags", run.Story());
        Assert.Empty(run.At(400).Alarms);
    }

    [Theory]
    [MemberData(nameof(Seeds), MemberType = typeof(Rehearsals))]
    public void A_plant_that_shuts_down_to_zero_and_restarts_raises_nothing(int seed)
    {
        Rehearsal run = Steam.Resting(seed).With(new LoadChange(0, 200, seed % 2 == 0 ? 1 : 40))
            .With(new LoadChange(1, 500, seed % 3 == 0 ? 1 : 60));
        run.Wiring = (_, j, value) => Sample.Fresh(value < 0.1 * Steam.Variables[j].Nominal ? 0 : value);

        run.RunTo(600);

        Assert.InRange(run.RunTo(900).UsableShare, 0.9, 1);
        Assert.Equal("", run.Story());
    }

    [Theory]
    [MemberData(nameof(Seeds), MemberType = typeof(Rehearsals))]
    public void A_coarse_quantiser_is_not_frozen(int seed) => AssertQuiet(seed, (_, j, value) =>
    {
        double step = 4 * Steam.Variables[j].Noise.Amount;
        return Sample.Fresh(j % 4 == 0 ? step * Math.Round(value / step) : value);
    });

    [Theory]
    [MemberData(nameof(Seeds), MemberType = typeof(Rehearsals))]
    public void A_tag_that_reports_by_exception_is_not_frozen(int seed) => AssertQuiet(seed, Deadband(Sample.Held));

    [Theory]
    [MemberData(nameof(Seeds), MemberType = typeof(Rehearsals))]
    public void Nor_is_one_that_a_historian_fills_forward(int seed) => AssertQuiet(seed, Deadband(Sample.Fresh));

    [Theory]
    [MemberData(nameof(Seeds), MemberType = typeof(Rehearsals))]
    public void A_slow_analyser_is_not_frozen(int seed)
    {
        double last = 0;
        AssertQuiet(seed, (cycle, j, value) => Sample.Fresh(j != F13 ? value : last = cycle % 30 == 1 ? value : last));
    }

    [Fact]
    public void Constant_readings_without_noise_are_not_frozen()
    {
        Rehearsal run = Steam.Resting(1);
        run.Wiring = (_, j, _) => Sample.Fresh(Steam.Variables[j].Nominal!.Value);

        Assert.True(run.At(500).Usable);
        Assert.Equal("", run.Story());
    }

    private static Func<long, int, double, Sample> Deadband(Func<double, Sample> repeat)
    {
        double[] last = new double[Steam.Variables.Count];
        return (_, j, value) => j % 4 == 0 && Math.Abs(value - last[j]) < 2.5 * Steam.Variables[j].Noise.Amount
            ? repeat(last[j])
            : Sample.Fresh(last[j] = value);
    }

    private static void AssertQuiet(int seed, Func<long, int, double, Sample> wiring)
    {
        Rehearsal run = Steam.Restless(seed);
        run.Wiring = wiring;

        Accuracy accuracy = run.RunTo(2000);

        Assert.Equal("", run.Story());
        Assert.InRange(accuracy.UsableShare, 0.6, 1);
    }
}
