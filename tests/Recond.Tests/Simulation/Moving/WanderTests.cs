using Recond.Simulation.Moving;
using Recond.Simulation.Plants;
using Recond.Tests.Support;
using static Recond.Tests.Simulation.Moving.Runs;

namespace Recond.Tests.Simulation.Moving;

public sealed class WanderTests
{
    [Fact]
    public void A_feed_wanders_with_the_size_and_autocorrelation_of_smoothed_noise()
    {
        var plant = new MovingPlant(Plants.Parse(Drum).Every(30), Still with { Wander = Interval.Exactly(0.04) });

        double[] feed = plant.Run(60_000).Truth(0);

        Near.Equal(100, feed.Average(), 0.3);
        Near.Equal(4, feed.Deviation(), 0.15);
        Near.Equal(Theory(30), feed.Autocorrelation(1), 0.002);
        Near.Equal(Theory(600), feed.Autocorrelation(20), 0.04);

        static double Theory(double lag) => ((600 * Math.Exp(-lag / 600)) - (30 * Math.Exp(-lag / 30))) / 570;
    }

    [Fact]
    public void A_split_fraction_wanders_as_the_ratio_of_two_branches_that_do()
    {
        var plant = new MovingPlant(Plants.Parse(Split).Every(300), Still with { Wander = Interval.Exactly(0.04) });

        double[] ratios = [.. plant.Run(3000).Select(cycle => Math.Log(cycle.Truth[1] / cycle.Truth[2]))];

        Near.Equal(0.04 * Math.Sqrt(2), ratios.Deviation(), 0.004);
    }

    [Fact]
    public void Feeds_step_at_their_rate_and_within_their_range_together_or_alone()
    {
        MovingPlant plant = Plant(
            """
            name: mixer
            cycle: 10s
            variables: { a: { nominal: 100, sigma: 1 }, b: { nominal: 100, sigma: 1 }, c: {} }
            nodes: { mixer: { in: [a, b], out: [c] } }
            """,
            Still with { StepsPerHour = Interval.Exactly(2), StepsTogether = 0.5, StepLag = Interval.Zero });

        PlantCycle[] run = plant.Run(200 * 360);

        int[] moved = [.. run.Zip(run.Skip(1), (x, y) => Enumerable.Range(0, 2).Count(j => x.Truth[j] != y.Truth[j]))];
        Assert.InRange(moved.Count(feeds => feeds == 1), 160, 240);
        Assert.InRange(moved.Count(feeds => feeds == 2), 160, 240);
        Assert.InRange(run.Truth(0).Min(), 80, 81);
        Assert.InRange(run.Truth(0).Max(), 119, 120);
    }

    [Fact]
    public void Each_seed_draws_another_plant_from_the_ranges()
    {
        MovingPlant[] plants =
            [.. Enumerable.Range(1, 30).Select(seed => new MovingPlant(Plants.Load("steam"), new() { Seed = seed }))];
        MeterTraits[] meters = [.. plants.SelectMany(plant => plant.Meters).OfType<MeterTraits>()];

        Assert.Equal(30, plants.Select(plant => plant.Traits.Wander).Distinct().Count());
        Assert.All(plants, plant => Assert.InRange(plant.Traits.WanderTime, 300, 900));
        Assert.All(meters, meter => Assert.InRange(meter.Damping, 1, 5));
        Assert.InRange(meters.Count(meter => meter.Compression != Compression.None), 170, 250);

        // The network has 3 feeds, and 14 branches that are not the largest of their node.
        Assert.InRange(meters.Count(meter => meter.IsInLoop), 120, 190);
    }

    [Fact]
    public void The_reference_plant_has_its_stated_figures_and_nothing_else()
    {
        var plant = new MovingPlant(Plants.Load("steam"), MovingPlantOptions.Reference);

        Assert.Equal(new ProcessTraits(0.04, 600, 30, 2, 5, plant.Traits.LongestGap), plant.Traits);
        Assert.All(plant.Meters, meter => Assert.Equal(new MeterTraits { NoiseTime = 3, SpikeRate = 0.002 }, meter));
        Assert.Equal(0, plant.LookAhead);
    }

    [Fact]
    public void The_same_seed_gives_the_same_readings_and_another_seed_others()
    {
        double[] Read(int seed) =>
            [.. new MovingPlant(Plants.Load("steam"), new() { Seed = seed }).Run(200).SelectMany(c => c.Readings)];

        Assert.Equal(Read(7), Read(7));
        Assert.NotEqual(Read(7), Read(8));
    }

    [Fact]
    public void Options_that_describe_no_plant_are_refused()
    {
        Assert.Throws<ArgumentException>("options.HoldUp", () => Plant(Drum, new() { HoldUp = new(60, 6) }));
        Assert.Throws<ArgumentException>("options.Loops", () => Plant(Drum, new() { Loops = double.NaN }));
    }
}
