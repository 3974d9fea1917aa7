using Recond.Estimation.Cycles;
using Recond.Estimation.Results;
using Recond.Models;
using Recond.Simulation.Plants;
using Recond.Simulation.Scenarios;
using Recond.Tests.Support;
using static Recond.Tests.Diagnosis.Rehearsals;

namespace Recond.Tests.Diagnosis;

public sealed class SteadinessTests
{
    [Theory]
    [InlineData("steam", 10)]
    [InlineData("steam", 60)]
    [InlineData("exchangers", 10)]
    [InlineData("splitter", 10)]
    public void The_estimate_follows_a_step_within_two_cycles_and_is_not_usable_meanwhile(string name, int horizon)
    {
        UnitModel model = (name == "splitter" ? Plants.Parse(Splitter) : Plants.Load(name)) with { Horizon = horizon };
        foreach (int seed in Seeds.Select(row => row.Data))
        {
            var run = new Rehearsal(model, HealthyPlants.Options(seed) with { LoadSwing = 0, SpikeRate = 0 });
            run.With(new LoadChange(0.8, 200)).RunTo(199);

            AssertFollows(run, horizon);
        }
    }

    [Theory]
    [MemberData(nameof(Seeds), MemberType = typeof(Rehearsals))]
    public void So_it_does_a_change_of_three_streams_in_a_large_unit(int seed)
    {
        var run = new Rehearsal(Steam, HealthyPlants.Options(seed) with { LoadSwing = 0, SpikeRate = 0 });
        int[] path = [Steam.IndexOf("F16"), Steam.IndexOf("F17"), Steam.IndexOf("F25")];
        double[] moves = [8, -8, 8];
        run.Wiring = (cycle, j, value) =>
            Sample.Fresh(value + (cycle >= 200 && Array.IndexOf(path, j) is >= 0 and var k ? moves[k] : 0));

        CycleResult result = run.At(201);
        run.RunTo(400);

        Assert.Equal(23.64 + 8, result.Of("F16").Value, tolerance: 2);
        Assert.False(result.Usable);
        Assert.Equal("", run.Story());
    }

    [Theory]
    [MemberData(nameof(Seeds), MemberType = typeof(Rehearsals))]
    public void A_ramp_is_followed_without_a_misleading_value(int seed)
    {
        Rehearsal run = Steam.Resting(seed).With(new LoadChange(1.5, 200, 20 * seed));

        Assert.Equal(0, run.RunTo(600).Misleading);
        Assert.Equal("", run.Story());
    }

    [Theory]
    [MemberData(nameof(Seeds), MemberType = typeof(Rehearsals))]
    public void A_nonlinear_unit_shuts_down_and_restarts_without_an_alarm(int seed)
    {
        Rehearsal run = Plants.Load("exchangers").Resting(seed)
            .With(new LoadChange(0, 200, seed % 2 == 0 ? 1 : 40)).With(new LoadChange(1, 400, seed % 3 == 0 ? 1 : 60));

        run.RunTo(500);
        Accuracy restarted = run.RunTo(700);

        Assert.Equal("", run.Story());
        Assert.Equal((0, true), (restarted.Misleading, restarted.UsableShare > 0.9));
    }

    [Theory]
    [MemberData(nameof(Seeds), MemberType = typeof(Rehearsals))]
    public void So_does_a_unit_whose_sigmas_are_percentages(int seed)
    {
        UnitModel model = Steam with
        {
            Variables = [.. Steam.Variables.Select(v => v with { Noise = new Spread(0.025, IsRelative: true) })],
        };
        Rehearsal run = model.Resting(seed)
            .With(new LoadChange(0, 200, seed % 2 == 0 ? 1 : 40)).With(new LoadChange(1, 400, seed % 3 == 0 ? 1 : 60));

        run.RunTo(500);

        Assert.InRange(run.RunTo(700).UsableShare, 0.9, 1);
        Assert.Equal("", run.Story());
    }

    private static void AssertFollows(Rehearsal run, int horizon)
    {
        Assert.False(run.Step().Result.Usable);
        Accuracy moving = run.RunTo(200 + (horizon / 2));
        run.RunTo(205 + horizon);

        Assert.InRange(moving.MeanSquaredError, 0, 2);
        Assert.Equal(0, moving.UsableShare);
        Assert.InRange(run.RunTo(200 + (20 * horizon)).UsableShare, 0.9, 1);
        Assert.Equal("", run.Story());
    }
}
