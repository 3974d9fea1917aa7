using MathNet.Numerics.Statistics;
using Recond.Simulation.Plants;
using Recond.Tests.Daemon;

namespace Recond.Tests.Simulation;

public sealed class SimulatedPlantTests
{
    private const int Many = 20_000;

    [Fact]
    public void The_seed_settles_the_readings()
    {
        Assert.Equal(Errors(new() { Seed = 5 }, 10), Errors(new() { Seed = 5 }, 10));
        Assert.NotEqual(Errors(new() { Seed = 5 }, 10), Errors(new() { Seed = 6 }, 10));
    }

    [Fact]
    public void Only_meters_read_but_every_variable_has_a_truth()
    {
        PlantCycle cycle = new SimulatedPlant(Tee.Model, new()).Step();

        Assert.Equal([true, true, false], cycle.Readings.Select(double.IsFinite));
        Assert.Equal([100, 60, 40], cycle.Truth.Select(value => Math.Round(value, 9)));
    }

    [Theory]
    [InlineData(0, 0, 2)]
    [InlineData(0, 0.5, 2)]
    [InlineData(1, 0, 0.6)]
    public void Noise_has_the_models_size_and_the_correlation_asked_for(int variable, double correlation, double sigma)
    {
        double[] errors = Errors(new() { Correlation = correlation }, Many, variable);

        Assert.Equal(0, errors.Mean() / sigma, 0.05);
        Assert.Equal(1, errors.StandardDeviation() / sigma, 0.03);
        Assert.Equal(correlation, Correlation.Pearson(errors[1..], errors[..^1]), 0.03);
    }

    [Fact]
    public void Spikes_go_both_ways_at_their_rate_and_size()
    {
        double[] spikes = Beyond(Errors(new() { SpikeRate = 0.1, SpikeSize = 7 }, Many));

        Assert.Equal([-14, 0, 14], spikes.Distinct().Order());
        Assert.Equal(0.05, spikes.Count(spike => spike > 0) / (double)Many, 0.01);
        Assert.Equal(0.05, spikes.Count(spike => spike < 0) / (double)Many, 0.01);
    }

    [Fact]
    public void An_offset_is_fixed_and_within_its_limit() =>
        Assert.InRange(
            Math.Abs(Assert.Single(Beyond(Errors(new() { LargestOffset = 0.8 }, 50)).Distinct())), 1e-6, 1.6);

    [Theory]
    [InlineData(FaultKind.Bias, -3, new[] { 0.0, -6, -6, -6, 0 })]
    [InlineData(FaultKind.Drift, 0.5, new[] { 0.0, 1, 2, 3, 0 })]
    [InlineData(FaultKind.Missing, 0, new[] { 0, double.NaN, double.NaN, double.NaN, 0 })]
    public void A_fault_acts_from_its_first_cycle_to_its_last(FaultKind kind, double size, double[] expected) =>
        Assert.Equal(expected, Beyond(Errors(new(), 5, 0, new Fault(kind, 0, size, First: 2, Last: 4))));

    [Fact]
    public void A_frozen_meter_repeats_and_a_noisy_one_magnifies()
    {
        double[] healthy = Errors(new(), 4);

        double[] frozen = Errors(new(), 4, 0, new Fault(FaultKind.Frozen, 0, First: 2, Last: 3));
        double[] noisy = Errors(new(), 4, 0, new Fault(FaultKind.Noisy, 0, Size: 5));

        Assert.Equal([healthy[0], healthy[0], healthy[0], healthy[3]], frozen);
        Assert.All(healthy.Zip(noisy), pair => Assert.Equal(5 * pair.First, pair.Second, 1e-9));
    }

    /// <summary>What is left of the feed's errors when the noise of a plain plant is taken away.</summary>
    private static double[] Beyond(double[] errors) =>
        [.. errors.Zip(Errors(new(), errors.Length), (error, noise) => Math.Round(error - noise, 6))];

    private static double[] Errors(PlantOptions options, int cycles, int variable = 0, Fault? fault = null)
    {
        var plant = new SimulatedPlant(Tee.Model, options);
        if (fault is not null)
        {
            plant.Add(fault);
        }

        return [.. Enumerable.Range(0, cycles)
            .Select(_ => plant.Step())
            .Select(c => c.Readings[variable] - c.Truth[variable])];
    }
}
