using Recond.Estimation;
using Recond.Models;
using Recond.Simulation.Moving;
using Recond.Simulation.Moving.Networks;
using Recond.Simulation.Plants;
using Recond.Tests.Support;

namespace Recond.Tests.Simulation.Moving;

public sealed class RandomNetworkTests
{
    private static readonly UnitModel[] Models = [.. Enumerable.Range(1, 60)
        .Select(seed => new RandomNetwork { Seed = seed, HasSwitchedPump = seed % 2 == 0 }.ToModel())];

    [Fact]
    public void Its_nominals_balance_over_two_decades_and_its_meters_give_every_stream() => Assert.All(Models, model =>
    {
        double[] flows = [.. model.Variables.Select(variable => variable.Nominal).OfType<double>()];

        Assert.InRange(model.Nodes.Count, 5, 40);
        Assert.InRange(flows.Max() / flows.Min(), 99, 10_000);
        Assert.All(model.Nodes, node => Near.Equal(node.In.Sum(j => flows[j]), node.Out.Sum(j => flows[j]), 1e-9));
        Runs.AllNear(flows, DesignPoint.Of(model).Take(flows.Length), 1e-6);
    });

    [Fact]
    public void Most_have_unmeasured_streams_and_some_have_recycles()
    {
        static bool HasRecycle(UnitModel model) =>
            model.Nodes.Where((node, n) => model.Nodes.Take(n).Any(up => up.In.Intersect(node.Out).Any())).Any();

        UnitModel[] plain = [.. Models.Where(model => model.Switches.Count == 0)];

        Assert.InRange(plain.Count(model => model.Variables.Any(variable => !variable.HasMeter)), 20, 30);
        Assert.InRange(plain.Count(HasRecycle), 10, 29);
    }

    [Fact]
    public void The_same_options_give_the_same_file()
    {
        var network = new RandomNetwork { Seed = 3, Nodes = 7, Cycle = TimeSpan.FromSeconds(10) };

        UnitModel model = network.ToModel();

        Assert.Equal(network.ToText(), network.ToText());
        Assert.Equal(7, model.Nodes.Count);
        Assert.Equal(network.Cycle, model.Cycle);
    }

    [Fact]
    public void Each_runs_with_flows_that_are_never_negative_and_keeps_its_mass() => Assert.All(Models, (model, k) =>
    {
        var options = new MovingPlantOptions { Seed = k, SwitchesPerHour = Interval.Exactly(20) };
        var plant = new MovingPlant(model, options);

        PlantCycle[] run = plant.Run(1000);

        Assert.True(run.All(cycle => cycle.Truth.All(flow => flow >= 0)));
        Assert.All(model.Nodes.Index().SkipLast(model.Switches.Count), entry =>
        {
            double[] outflows = [.. run.Select(cycle => entry.Item.Out.Sum(j => cycle.Truth[j]))];
            double gained = run.Select((cycle, i) => entry.Item.In.Sum(j => cycle.Truth[j]) - outflows[i]).Integral();
            Near.Equal(plant.HoldUps[entry.Index] * (outflows[^1] - outflows[0]), gained, 0.02 * outflows.Max());
        });
    });
}
