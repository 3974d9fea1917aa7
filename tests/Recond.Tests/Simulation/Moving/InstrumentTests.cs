using Recond.Simulation.Moving;
using Recond.Simulation.Plants;
using Recond.Tests.Support;
using static Recond.Tests.Simulation.Moving.Runs;

namespace Recond.Tests.Simulation.Moving;

public sealed class InstrumentTests
{
    private static readonly MovingPlantOptions Noisy = Still with { Noise = 1 };

    [Theory]
    [InlineData(0.25)]
    [InlineData(1)]
    [InlineData(3)]
    public void Noise_has_its_sigma_and_a_correlation_time_in_seconds(double cycle)
    {
        double[] errors = new MovingPlant(Plants.Parse(Drum).Every(cycle), Noisy).Run((int)(30_000 / cycle)).Errors(0);

        Near.Equal(0.5, errors.Deviation(), 0.015);
        Near.Equal(Math.Exp(-1), errors.Autocorrelation((int)(3 / cycle)), 0.03);
    }

    [Fact]
    public void Spikes_have_their_rate_and_size()
    {
        double[] errors = Plant(Drum, Still with { SpikeRate = Interval.Exactly(0.01) }).Run(50_000).Errors(0);

        Assert.InRange(errors.Count(error => Math.Abs(error - 7.5) < 1e-9), 200, 300);
        Assert.InRange(errors.Count(error => Math.Abs(error + 7.5) < 1e-9), 200, 300);
    }

    [Fact]
    public void A_standing_error_fills_its_accuracy_and_follows_the_load_if_that_is_a_percentage()
    {
        string yaml = Drum.Replace("sigma: 0.5 }\n  draw", "accuracy: 2% }\n  draw").Replace("sigma", "accuracy");
        MovingPlant[] plants =
            [.. Enumerable.Range(1, 100).Select(seed => Plant(yaml, Still with { Seed = seed, GainError = 1 }))];

        Assert.InRange(plants.Max(plant => Math.Abs(plant.Meters[0]!.GainError)), 0.019, 0.02);
        Assert.InRange(plants.Max(plant => Math.Abs(plant.Meters[1]!.Offset)), 0.47, 0.5);
        AllNear(
            [50 * (1 + plants[0].Meters[0]!.GainError), 50 + plants[0].Meters[1]!.Offset],
            plants[0].Run(200, new LoadChange(0.5))[^1].Readings,
            1e-9);
    }

    [Fact]
    public void A_meter_shows_a_step_after_its_delay_and_through_its_damping()
    {
        MovingPlant plant = Plant(
            Drum.Replace("sigma: 0.5", "sigma: 0.5, delay: 12.5s"), Still with { Damping = Interval.Exactly(3) });

        PlantCycle[] run = plant.Run(60, new LoadChange(1.2));

        double[] times = [.. run.Select(cycle => Math.Max(cycle.Number - 12.5, 0))];
        AllNear(
            times.Select(t => 120 - (10 * ((5 * Math.Exp(-t / 5)) - (3 * Math.Exp(-t / 3))))), run.Readings(0), 0.2);
        AllNear(run.Readings(0), run.Select(cycle => cycle.Shown[0]), 1e-12);
    }

    [Theory]
    [InlineData(FaultKind.Bias, 6, 3, 3)]
    [InlineData(FaultKind.Drift, 0.2, 0.1, 1)]
    [InlineData(FaultKind.Gain, -5, -5, -5)]
    [InlineData(FaultKind.Missing, 0, double.NaN, double.NaN)]
    public void A_fault_changes_its_meter_in_its_cycles_and_nothing_else(
        FaultKind kind, double size, double first, double last)
    {
        MovingPlantOptions options = Noisy with { SpikeRate = Interval.Exactly(0.1) };
        PlantCycle[] healthy = Plant(Drum, options).Run(40);

        PlantCycle[] faulty = Plant(Drum, options).Run(40, new Fault(kind, 0, size, 11, 20));

        double[] gaps = [.. faulty.Readings(0).Zip(healthy.Readings(0), (a, b) => a - b)];
        AllNear([first, last], [gaps[10], gaps[19]], 1e-9);
        Assert.All([.. gaps[..10], .. gaps[20..]], (double gap) => Assert.Equal(0, gap));
        Assert.Equal(healthy.Readings(1), faulty.Readings(1));
    }

    [Fact]
    public void A_frozen_meter_repeats_and_a_noisy_one_magnifies()
    {
        double[] healthy = Plant(Drum, Noisy).Run(4).Errors(0);

        double[] frozen = Plant(Drum, Noisy).Run(4, new Fault(FaultKind.Frozen, 0, First: 2, Last: 3)).Errors(0);
        double[] noisy = Plant(Drum, Noisy).Run(4, new Fault(FaultKind.Noisy, 0, 5)).Errors(0);

        AllNear([healthy[0], healthy[0], healthy[0], healthy[3]], frozen, 1e-12);
        AllNear(healthy.Select(error => 5 * error), noisy, 1e-9);
    }

    [Theory]
    [InlineData(0, new[] { 100, 95.238 - 30, 30 })]
    [InlineData(2, new[] { 100, 100 - 28.571, 30 })]
    public void A_loop_brings_a_failed_meter_back_to_its_set_point_and_moves_the_true_flows(int meter, double[] read)
    {
        MovingPlant plant = Plant(Split, Still with { Loops = 1, LoopTime = Interval.Exactly(10) });

        PlantCycle[] run = plant.Run(400, new Fault(FaultKind.Gain, meter, 5, First: 11));

        Assert.Equal([true, false, true], plant.Meters.Select(traits => traits!.IsInLoop));
        Near.Equal(1.05 * read[meter], run[10].Readings[meter], 1e-9);
        Near.Equal(read[meter] * (1 + (0.05 / Math.E)), run[20].Readings[meter], 0.002 * read[meter]);
        AllNear(read, run[^1].Readings, 0.001);
        Near.Equal(read[meter] / 1.05, run[^1].Truth[meter], 1e-6);
    }

    [Fact]
    public void A_loop_without_a_reading_holds_its_valve_and_one_with_a_dead_meter_runs_to_its_limit()
    {
        MovingPlantOptions options = Still with { Loops = 1 };

        Near.Equal(100, Plant(Drum, options).Run(500, new Fault(FaultKind.Missing, 0))[^1].Truth[0], 1e-9);
        Near.Equal(150, Plant(Drum, options).Run(500, new Fault(FaultKind.Gain, 0, -100))[^1].Truth[0], 1e-9);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void A_historian_keeps_few_readings_and_stays_within_its_deadband_of_the_rest(double swingingDoor)
    {
        MovingPlantOptions plain = MovingPlantOptions.Reference;
        var gap = new Fault(FaultKind.Missing, 0, First: 4000, Last: 4010);
        double[] raw = Plant(Drum, plain).Run(5000, gap).Readings(0);
        MovingPlant plant = Plant(
            Drum, plain with { Compressed = 1, SwingingDoor = swingingDoor, Deadband = Interval.Exactly(2) });

        double[] kept = plant.Run(5000, gap).Readings(0);

        Assert.Equal(1, plant.Meters[0]!.Deadband);
        AllNear(raw, kept, 1 + 1e-9);

        // Between stored readings a deadband is level, and a swinging door is straight.
        int[] corners = [.. Enumerable.Range(1, 3990).Where(k =>
            Math.Abs(kept[k] - (swingingDoor == 0 ? kept[k - 1] : (kept[k - 1] + kept[k + 1]) / 2)) > 1e-9)];
        Assert.InRange(corners.Length, 100, 800);
        Assert.All(corners, k => Assert.Equal(raw[k], kept[k]));
    }

    [Fact]
    public void An_upset_for_the_next_cycle_is_beyond_what_a_swinging_door_has_looked_at()
    {
        MovingPlantOptions options =
            Noisy with { Compressed = 1, SwingingDoor = 1, LongestGap = Interval.Exactly(50) };
        MovingPlant plant = Plant(Drum, options);
        plant.Run(10);
        var fault = new Fault(FaultKind.Bias, 0, 20, plant.NextCycle);

        double[] readings = plant.Run(200, fault).Readings(0);

        Assert.Equal(50, plant.LookAhead);
        Assert.Equal(61, fault.First);
        Assert.Equal(Plant(Drum, options).Run(210, fault).Readings(0)[10..], readings);
    }
}
