using Recond.Models;
using Recond.Models.Files;
using Recond.Simulation.Moving;
using Recond.Simulation.Plants;
using Recond.Tests.Support;
using static Recond.Tests.Simulation.Moving.Runs;

namespace Recond.Tests.Simulation.Moving;

public sealed class HoldUpTests
{
    [Theory]
    [InlineData(0.1, 0.001)]
    [InlineData(0.7, 0.02)]
    [InlineData(1, 0.02)]
    [InlineData(2.5, 0.02)]
    [InlineData(30, 0.02)]
    public void A_step_comes_out_as_two_lags_in_series_give_it(double cycle, double tolerance)
    {
        var plant = new MovingPlant(Plants.Parse(Drum).Every(cycle), Still with { HoldUp = Interval.Exactly(20) });

        PlantCycle[] run = plant.Run((int)(120 / cycle), new LoadChange(1.2));

        double[] times = [.. run.Select(sample => sample.Number * cycle)];
        AllNear(times.Select(t => 120 - (20 * Math.Exp(-t / 5))), run.Truth(0), 1e-9);
        AllNear(
            times.Select(t => 120 - (20 * ((20 * Math.Exp(-t / 20)) - (5 * Math.Exp(-t / 5))) / 15)),
            run.Truth(1),
            tolerance);
    }

    [Fact]
    public void A_recycle_slows_a_vessel_by_the_ratio_of_its_throughput_to_its_feed()
    {
        MovingPlant plant = Plant(
            """
            name: loop
            variables: { feed: { nominal: 10, sigma: 1 }, mixed: {}, back: { nominal: 30, sigma: 1 }, product: {} }
            nodes:
              reactor: { in: [feed, back], out: [mixed], hold-up: 25s }
              splitter: { in: [mixed], out: [back, product] }
            """,
            Still);

        PlantCycle[] run = plant.Run(400, new LoadChange(2));

        Assert.Equal([25, 0], plant.HoldUps);
        AllNear(
            run.Select(c => 20 - (10 * ((100 * Math.Exp(-c.Number / 100.0)) - (5 * Math.Exp(-c.Number / 5.0))) / 95)),
            run.Truth(plant, "product"),
            0.005);
        AllNear(
            run.Select(c => c.Truth[0] + c.Truth[2] - c.Truth[1]), run.Truth(plant, "reactor.accumulation"), 1e-9);
    }

    [Fact]
    public void Each_imbalance_of_the_steam_network_integrates_to_the_change_in_what_its_node_holds()
    {
        var plant = new MovingPlant(Plants.Load("steam"), new MovingPlantOptions { StepsPerHour = new(10, 10) });

        PlantCycle[] run = plant.Run(3600);

        Assert.All(plant.Model.Nodes, (node, n) =>
        {
            double[] outflows = [.. run.Select(cycle => node.Out.Sum(j => cycle.Truth[j]))];
            double[] imbalances = [.. run.Select((cycle, k) => node.In.Sum(j => cycle.Truth[j]) - outflows[k])];
            Assert.InRange(plant.HoldUps[n], 6, 60);
            Assert.True(imbalances.Max(Math.Abs) > 0.005 * outflows[0]);
            Near.Equal(plant.HoldUps[n] * (outflows[^1] - outflows[0]), imbalances.Integral(), 0.002 * outflows[0]);
        });
    }

    [Fact]
    public void Without_hold_up_every_node_balances_at_every_instant()
    {
        var plant = new MovingPlant(Plants.Load("steam"), new MovingPlantOptions { HoldUp = Interval.Zero, Loops = 1 });

        Assert.All(plant.Run(1000, new LoadChange(0.5, 300)), cycle => Assert.All(
            plant.Model.Nodes,
            node => Near.Equal(node.In.Sum(j => cycle.Truth[j]), node.Out.Sum(j => cycle.Truth[j]), 1e-9)));
    }

    [Theory]
    [InlineData(10)]
    [InlineData(3600)]
    public void A_slow_cycle_samples_the_very_same_plant(int seconds)
    {
        UnitModel model = Plants.Load("steam");
        PlantCycle[] fast = new MovingPlant(model, new MovingPlantOptions()).Run(7200);

        PlantCycle[] slow = new MovingPlant(model.Every(seconds), new MovingPlantOptions()).Run(7200 / seconds);

        Assert.All(slow, cycle => Assert.Equal(fast[(cycle.Number * seconds) - 1].Readings, cycle.Readings));
    }

    [Fact]
    public void A_fast_cycle_samples_the_same_flows()
    {
        UnitModel model = Plants.Load("steam");
        MovingPlantOptions options = MovingPlantOptions.Reference with { StepsPerHour = Interval.Exactly(20) };
        PlantCycle[] slow = new MovingPlant(model, options).Run(1000);

        PlantCycle[] fast = new MovingPlant(model.Every(0.1), options).Run(10_000);

        Assert.All(model.Variables, (variable, j) => AllNear(
            slow.Truth(j), fast.Truth(j).Where((_, k) => k % 10 == 9), 0.001 * variable.Nominal!.Value));
    }

    [Fact]
    public void A_leak_takes_its_share_of_the_inflow_and_ends()
    {
        var leak = new Leak(0, 0.1, 11, 200);

        PlantCycle[] run = Plant(Split, Still with { HoldUp = Interval.Exactly(5) }).Run(400, leak);

        AllNear([100, 70, 30], run[9].Truth, 1e-9);
        AllNear([100, 63, 27], run[199].Truth, 1e-9);
        AllNear([100, 70, 30], run[399].Truth, 1e-9);
    }

    [Fact]
    public void A_ramp_is_straight_within_long_cycles()
    {
        var plant = new MovingPlant(Plants.Parse(Drum).Every(100), Still);

        // A first-order lag trails a ramp by its time constant.
        AllNear([100, 109.5, 119.5, 120], plant.Run(4, new LoadChange(1.2, First: 2, Cycles: 2)).Truth(0), 0.01);
    }

    [Fact]
    public void A_stream_may_run_against_the_way_that_it_is_listed()
    {
        string yaml = Split.Replace("nominal: 70", "nominal: 130").Replace("nominal: 30", "nominal: -30");

        AllNear([50, 65, -15], Plant(yaml, Still).Run(200, new LoadChange(0.5))[^1].Truth, 1e-6);
    }

    [Theory]
    [InlineData("  all: { in: [a], out: [c] }\n", "")]
    [InlineData("", "equations: { all: 2*a = 2*c }")]
    public void An_overall_balance_is_off_by_what_its_nodes_store(string node, string equation)
    {
        string Yaml(string first, string last) =>
            "name: line\nvariables: { a: { nominal: 10, sigma: 1 }, b: {}, c: { nominal: 10, sigma: 1 } }\nnodes:\n"
            + first + "  one: { in: [a], out: [b], hold-up: 9s }\n  two: { in: [b], out: [c], hold-up: 7s }\n" + last;

        AllNear(
            Plant(Yaml("", ""), Still).Run(50, new LoadChange(2)).Truth(2),
            Plant(Yaml(node, equation), Still).Run(50, new LoadChange(2)).Truth(2),
            1e-9);
    }

    [Fact]
    public void A_closed_circuit_follows_the_load_and_its_surge_vessel_cannot_leak()
    {
        MovingPlant plant = Plant(
            """
            name: circuit
            variables: { hot: { nominal: 10, sigma: 1 }, cold: { nominal: 10, sigma: 1 } }
            nodes: { boiler: { in: [cold], out: [hot], hold-up: 10s }, condenser: { in: [hot], out: [cold] } }
            """,
            Still with { HoldUp = Interval.Exactly(30) });

        AllNear([8, 8, 0], plant.Run(300, new LoadChange(0.8))[^1].Truth, 1e-6);
        Assert.Equal([10, 0], plant.HoldUps);
        Assert.Contains("cannot leak", Assert.Throws<BadInputException>(() => plant.Add(new Leak(1, 0.1))).Message);
    }
}
