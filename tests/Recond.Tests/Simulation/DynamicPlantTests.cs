using MathNet.Numerics.Statistics;
using Recond.Estimation;
using Recond.Models;
using Recond.Models.Files;
using Recond.Simulation.Plants;

namespace Recond.Tests.Simulation;

public sealed class DynamicPlantTests
{
    private const string Lag = """
        name: lag
        inputs:
          u: { nominal: 0, delay: 1500ms }
        states:
          x: { derivative: (k*u - x)/4, nominal: 0, spread: 1, noise: 0.1 }
        parameters:
          k: { nominal: 2 }
        outputs:
          y: { formula: x, sigma: 1e-9, delay: 2250ms }

        """;

    private const string Loop = "simulation: { loops: { a: { reads: y, moves: u, p: 0.1, i: 0.03, set-point: 3 } } }";

    private const int X = 0, K = 1, U = 2, Y = 3;

    [Fact]
    public void A_step_arrives_after_the_inputs_delay_and_is_read_after_the_meters()
    {
        PlantCycle[] cycles = Play(Plant("simulation: { inputs: { u: { steps: [0, 1], every: 10s } } }"), 20);

        foreach ((int t, PlantCycle cycle) in cycles.Index())
        {
            Assert.Equal(t < 10 ? 0 : 1, cycle.Readings[U]);
            Assert.Equal(Response(t - 11.5), cycle.Truth[X], 1e-7);
            Assert.Equal(Response(t - 11.5 - 2.25), cycle.Readings[Y], 1e-7);
        }

        static double Response(double t) => t < 0 ? 0 : 2 * (1 - Math.Exp(-t / 4));
    }

    [Fact]
    public void Without_a_simulation_key_the_inputs_stay_at_nominal() =>
        Assert.All(Play(Plant(""), 20), cycle => Assert.Equal([0, 2, 0, 0], cycle.Truth));

    [Fact]
    public void A_loop_reaches_its_set_point_whatever_the_plants_gain_and_holds_without_a_reading()
    {
        IPlant plant = Plant(Loop);
        var change = new ParameterChange(K, 3);
        plant.Add(change);
        Assert.Equal(1, Play(plant, 300)[^1].Truth[U], 1e-4);

        plant.Add(new Fault(FaultKind.Missing, Y, Last: 400));
        Assert.True(plant.Remove(change));
        Assert.Equal(2, Play(plant, 100)[^1].Truth[X], 1e-3);

        Assert.Equal(1.5, Play(plant, 300)[^1].Truth[U], 1e-4);
        Assert.Empty(plant.Upsets);
    }

    [Fact]
    public void A_cascade_may_be_written_in_any_order_and_keeps_its_limits()
    {
        IPlant plant = Plant("""
            simulation:
              loops:
                inner: { reads: y, moves: u, p: 0.1, i: 0.03 }
                outer: { reads: y, moves: inner, p: 0.1, i: 0.02, set-point: 9, max: 5 }
            """);

        Assert.Equal(["outer", "inner"], plant.Model.Regime.Loops.Select(loop => loop.Name));
        Assert.Equal(5, Play(plant, 500)[^1].Truth[X], 1e-4);
    }

    [Fact]
    public void Process_noise_gives_the_variance_of_a_first_order_process()
    {
        PlantCycle[] cycles = Play(Plant("", new PlantOptions { ProcessNoise = 1 }), 20_000);

        Assert.Equal(0.01 / (1 - Math.Exp(-0.5)), cycles.Select(cycle => cycle.Truth[X]).Variance(), 0.002);
    }

    [Fact]
    public void A_recording_shifts_a_state_adds_to_a_meter_and_repeats()
    {
        var recording = new NoiseRecording(new Dictionary<string, double[]> { ["x"] = [1, 1], ["y"] = [0.25, -0.5] });

        PlantCycle[] cycles = Play(Plant("", new PlantOptions { Recording = recording }), 9);

        Assert.All(cycles, cycle => Assert.Equal(1, cycle.Truth[X]));
        Assert.Equal([1.25, 0.5, 1.25], cycles[6..].Select(cycle => cycle.Readings[Y]));
    }

    [Fact]
    public void A_plant_that_runs_away_says_so()
    {
        IPlant plant = Plant(Loop.Replace("p: 0.1", "p: -1e6"));

        Assert.Contains("signs of the loops", Assert.Throws<BadInputException>(() => Play(plant, 5000)).Message);
    }

    [Theory]
    [InlineData("reads: y", "reads: x", "'x' is not a meter")]
    [InlineData("moves: u", "moves: uu", "did you mean 'u'?")]
    [InlineData("moves: u", "moves: a", "moves its own set point")]
    [InlineData("a: {", "u: {", "give the loop another name")]
    [InlineData("p: 0.1,", "", "the key 'p' is missing")]
    [InlineData("p: 0.1", "p: 1, min: 2, max: 1", "not below its 'max'")]
    [InlineData("set-point: 3", "set-point: [3, 4]", "steps need an interval")]
    [InlineData("set-point: 3", "set-point: { steps: [], every: 1s }", "there is no step")]
    [InlineData("loops: {", "inputs: { u: 1 }, loops: {", "something else moves 'u'")]
    [InlineData("loops: {", "loops: { b: { reads: y, moves: a, p: 1 },", "remove its 'set-point'")]
    [InlineData("loops: {", "noise-columns: { TT1: z }, loops: {", "'z' is not a variable")]
    public void A_wrong_simulation_key_is_refused_with_the_reason(string right, string wrong, string reason) =>
        Assert.Contains(reason, Assert.Throws<BadInputException>(() => Plant(Loop.Replace(right, wrong))).Message);

    private static IPlant Plant(string simulation, PlantOptions? options = null)
    {
        UnitModel model = ModelLoader.Parse(Lag + simulation, "lag.yaml");
        return IPlant.Of(model, options ?? new PlantOptions());
    }

    private static PlantCycle[] Play(IPlant plant, int cycles) =>
        [.. Enumerable.Range(0, cycles).Select(_ => plant.Step())];
}
