using Recond.Estimation.Cycles;
using Recond.Estimation.Results;
using Recond.Models;
using Recond.Models.Files;
using Recond.Simulation.Plants;
using Recond.Tests.Support;

namespace Recond.Tests.Estimation;

public sealed class TankTests
{
    private static readonly UnitModel Farm = Plants.Load("tank");

    [Fact]
    public void A_tank_that_fills_and_empties_is_no_leak() => Assert.All(Enumerable.Range(1, 5), seed =>
    {
        (CycleResult Result, double Level)[] cycles = Run(seed, 3000, draw: k => k / 300 % 2 == 0 ? 70 : 90);

        Assert.Empty(cycles.SelectMany(cycle => cycle.Result.Events));
        Assert.True(cycles.Count(cycle => cycle.Result.Usable) > 2800);
        Near.Equal(10, cycles[290].Result.Of("tank.accumulation").Value, 1);
        Near.Equal(-10, cycles[590].Result.Of("tank.accumulation").Value, 1);
        Near.Equal(cycles[290].Level, cycles[290].Result.Of("level").Value, 0.03);
    });

    [Fact]
    public void A_tank_that_fills_more_slowly_than_it_should_leaks() => Assert.All(Enumerable.Range(1, 10), seed =>
    {
        CycleResult last = Run(seed, 400, draw: _ => 70, leak: k => k > 200 ? 6 : 0)[^1].Result;

        Assert.Equal("leak-tank", Assert.Single(last.Alarms).Id);
        Near.Equal(6, last.Alarms[0].Size, 1.2);
    });

    [Theory]
    [InlineData("", 0)]
    [InlineData("kpis: { mass: 1.5*level }", 0.2)]
    public void A_simulated_tank_integrates_its_flows_within_its_range_and_raises_no_alarm(string more, double swing)
    {
        UnitModel model = Plants.Parse($"{File.ReadAllText(Plants.Example("tank"))}\n{more}");
        (var plant, var unit) = (new SimulatedPlant(model, new() { LoadSwing = swing }), new Unit(model));
        PlantCycle[] cycles = [.. Enumerable.Range(0, 8500).Select(_ => plant.Step())];
        double True(PlantCycle cycle, string name) => cycle.Truth[model.IndexOf(name)];

        Assert.All(cycles.Zip(cycles[1..]), pair => Near.Equal(
            (True(pair.First, "blend") - True(pair.First, "draw")) / 360 / 1.5,
            True(pair.Second, "level") - True(pair.First, "level"),
            1e-6));
        Assert.InRange(cycles.Max(cycle => True(cycle, "level")), 90, 91);
        Assert.InRange(cycles.Min(cycle => True(cycle, "level")), 9, 10);
        Assert.Empty(cycles.SelectMany(c => Plants.Step(unit, model.Snapshot(c.Readings, c.Number)).Events));
        Assert.All(more == "" ? [] : cycles, c => Near.Equal(1.5 * True(c, "level"), True(c, "mass"), 1e-6));
    }

    [Theory]
    [InlineData(500)]
    [InlineData(4000)]
    public void A_simulated_leak_is_named_whether_the_tank_fills_or_empties(int first)
    {
        (var plant, var unit) = (new SimulatedPlant(Farm, new()), new Unit(Farm));
        plant.Add(new Leak(Node: 1, Share: 0.08, first));

        CycleResult[] results = [.. Enumerable.Range(1, first + 200).Select(
            k => Plants.Step(unit, Farm.Snapshot(plant.Step().Readings, k)))];

        Assert.Equal("leak-tank", Assert.Single(results[^1].Alarms).Id);
        Near.Equal(6.4, results[^1].Alarms[0].Size, 1.2);
    }

    [Fact]
    public void A_batch_takes_the_slope_over_all_its_rows()
    {
        double[][] rows = [.. Enumerable.Range(0, 30).Select(
            k => new[] { 60, 20, 80, 70, 45, 25, 30 + (k * 10 / 360.0 / 1.5) })];

        VariableResult found = Farm.Reconcile("wls", rows).Of("tank.accumulation");

        Assert.Equal(VariableClass.Redundant, found.Class);
        Near.Equal(10, found.Measured, 1e-6);
    }

    [Theory]
    [InlineData("capacity: 1.5, ", "", "add 'capacity', the t in one %")]
    [InlineData("t/h", "tph", "add 'per: 1h'")]
    [InlineData("sigma: 0.01, ", "", "give it a sigma")]
    public void An_inventory_that_cannot_become_a_flow_is_refused(string from, string to, string remedy)
    {
        string text = File.ReadAllText(Plants.Example("tank")).Replace(from, to);

        Assert.Contains(remedy, Assert.Throws<BadInputException>(() => Plants.Parse(text)).Message);
    }

    private static (CycleResult Result, double Level)[] Run(
        int seed, int cycles, Func<int, double> draw, Func<int, double>? leak = null)
    {
        (var unit, var random, double level) = (new Unit(Farm), new Random(seed), 30.0);
        return [.. Enumerable.Range(0, cycles).Select(k =>
        {
            level += (80 - draw(k) - (leak?.Invoke(k) ?? 0)) / 360 / 1.5;
            double[] readings = Farm.Noisy([60, 20, 80, draw(k), draw(k) - 25, 25, level, 0], random);
            readings[6] += random.Next(50) == 0 ? 1 : 0;
            return (Plants.Step(unit, Farm.Snapshot(readings, k)), level);
        })];
    }
}
