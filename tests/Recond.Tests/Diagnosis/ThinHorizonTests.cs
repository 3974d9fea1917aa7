using Recond.Estimation.Cycles;
using Recond.Estimation.Results;
using Recond.Models;
using Recond.Simulation.Plants;
using Recond.Tests.Support;

namespace Recond.Tests.Diagnosis;

/// <summary>Around a gap in its readings a tag has too few samples to outvote a spike.</summary>
public sealed class ThinHorizonTests
{
    private const int Gap = 31;

    private static readonly UnitModel Tee = Plants.Parse("""
        name: tee
        variables:
          feed: { sigma: 5 }
          top: { sigma: 5 }
          vent: { sigma: 0.1 }
        nodes:
          tee: { in: [feed], out: [top, vent] }
        """);

    [Fact]
    public void A_spike_that_a_stalled_source_leaves_standing_is_not_vouched_for()
    {
        CycleResult[] results = Run(cycle => cycle switch
        {
            < Gap => Sample.Fresh(2),
            Gap => Sample.Fresh(3),
            < Gap + 15 => Sample.Held(3),
            _ => Sample.Stale,
        });

        Assert.Contains(results, result => result.Of("vent").Measured == 3);
        Assert.All(results.Where(result => result.Of("vent").Measured == 3), AssertDoubted);
    }

    [Theory]
    [InlineData(SampleState.Stale, 8)]
    [InlineData(SampleState.Stale, 20)]
    [InlineData(SampleState.Held, 12)]
    public void Nor_is_one_that_ends_a_gap_and_the_doubt_ends_when_it_is_outvoted(SampleState state, int cycles)
    {
        CycleResult[] results = Run(cycle => cycle == Gap + cycles ? Sample.Fresh(3)
            : cycle >= Gap && cycle < Gap + cycles ? new Sample(state, 2)
            : Sample.Fresh(2));

        AssertDoubted(results[Gap + cycles - 1]);
        Assert.All(results[(Gap + cycles)..], result => Assert.True(result.Usable));
    }

    [Fact]
    public void A_tag_that_steps_and_then_rests_is_believed_in_the_end()
    {
        CycleResult[] results = Run(cycle => cycle < Gap ? Sample.Fresh(2) : new Sample(StateAt(cycle == Gap), 3));

        Assert.All(results[(Gap + 20)..], r => Assert.Equal((3, true), (r.Of("vent").Measured, r.Usable)));
    }

    [Fact]
    public void A_spike_is_doubted_after_a_long_stall_that_ended_in_staleness()
    {
        CycleResult[] results = Run(cycle => cycle switch
        {
            < Gap => Sample.Fresh(2),
            < 60 => Sample.Held(2),
            < 70 => Sample.Stale,
            _ => Sample.Fresh(3),
        });

        AssertDoubted(results[^1]);
    }

    [Fact]
    public void A_tag_that_has_taken_to_coming_and_going_is_believed_in_the_end()
    {
        CycleResult[] results =
            Run(cycle => cycle < 16 ? Sample.Fresh(2) : cycle % 8 < 6 ? new(StateAt(cycle % 8 == 0), 3) : Sample.Stale);

        Assert.All(results[63..69], result => Assert.True(result.Usable));
    }

    [Fact]
    public void A_slow_tag_is_believed_at_once()
    {
        CycleResult[] results = Run(cycle => new Sample(StateAt(cycle % 15 == 1), 2 + ((cycle - 1) / 15 % 2)));

        Assert.All(results[9..], result => Assert.True(result.Usable));
    }

    [Fact]
    public void A_spike_that_the_balances_outvote_costs_nothing()
    {
        (var unit, var random) = (new Unit(Tee), new Random(1));
        CycleResult[] results = [.. Enumerable.Range(1, Gap + 20).Select(cycle =>
        {
            Snapshot snapshot = Tee.Snapshot(Tee.Noisy([100, 98, 2], random), cycle);
            snapshot.Samples[0] = cycle < Gap ? snapshot.Samples[0] : cycle < Gap + 20 ? Sample.Bad : Sample.Fresh(125);
            return Plants.Step(unit, snapshot);
        })];

        Assert.True(results[^1].Usable);
        Near.Equal(100, results[^1].Of("feed").Value, 3 * results[^1].Of("feed").Sigma);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void No_value_of_a_spiky_plant_is_wrong_and_vouched_for_around_outages(int seed)
    {
        UnitModel steam = Plants.Load("steam");
        (var unit, var plant) = (new Unit(steam), new SimulatedPlant(steam, new() { Seed = seed, SpikeRate = 0.005 }));
        (Sample[] last, int vouched, double worst) = ([], 0, 0);
        for (int cycle = 0; cycle < 6000; cycle++)
        {
            PlantCycle now = plant.Step();
            Snapshot snapshot = steam.Snapshot(now.Readings, cycle);
            last = (cycle % 60) switch
            {
                < 40 => [.. snapshot.Samples],
                < 50 => [.. last.Select(sample => Sample.Held(sample.Value))],
                _ => [.. last.Select(_ => Sample.Stale)],
            };
            last.CopyTo(snapshot.Samples, 0);
            foreach ((VariableResult variable, double truth) in Plants.Step(unit, snapshot).Variables.Zip(now.Truth))
            {
                if (variable.Quality is Quality.Good or Quality.Substituted)
                {
                    worst = Math.Max(worst, Math.Abs(variable.Value - truth) / variable.Sigma);
                    vouched++;
                }
            }
        }

        Assert.InRange(worst, 0, 7);
        Assert.InRange(vouched / 28.0, 0.95 * 5000, 5000);
    }

    private static SampleState StateAt(bool isNew) => isNew ? SampleState.Fresh : SampleState.Held;

    private static void AssertDoubted(CycleResult result) =>
        Assert.Equal((Quality.Uncertain, false), (result.Of("vent").Quality, result.Usable));

    /// <summary>The vent's meter is the one that the balance cannot check.</summary>
    private static CycleResult[] Run(Func<int, Sample> vent)
    {
        (var unit, var random) = (new Unit(Tee), new Random(1));
        return [.. Enumerable.Range(1, 70).Select(cycle =>
        {
            Snapshot snapshot = Tee.Snapshot(Tee.Noisy([100, 98, 2], random), cycle);
            snapshot.Samples[2] = vent(cycle);
            return Plants.Step(unit, snapshot);
        })];
    }
}
