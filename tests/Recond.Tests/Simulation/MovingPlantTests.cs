using Recond.Models;
using Recond.Models.Files;
using Recond.Simulation.Plants;
using Recond.Tests.Diagnosis;
using Recond.Tests.Support;

namespace Recond.Tests.Simulation;

public sealed class MovingPlantTests
{
    [Theory]
    [InlineData("steam", 4)]
    [InlineData("exchangers", 1)]
    public void A_leaking_node_loses_its_share_and_every_other_balance_holds(string example, int node)
    {
        UnitModel model = Plants.Load(example);
        var plant = new SimulatedPlant(model, new PlantOptions());
        IReadOnlyList<double> design = plant.Step().Truth;
        plant.Add(new Leak(node, 0.1));
        plant.Add(new LoadChange(0.8));

        double[] residuals = new double[model.Equations.Count];
        model.Equations.Evaluate([.. plant.Step().Truth], residuals, [], new double[model.Equations.ScratchLength]);

        double loss = 0.1 * 0.8 * model.Nodes[node].In.Sum(j => design[j]);
        Assert.All(residuals, (residual, row) => Assert.Equal(row == node ? loss : 0, residual, tolerance: 1e-3));
    }

    [Fact]
    public void The_load_moves_flows_and_leaves_temperatures()
    {
        UnitModel model = Plants.Load("exchangers");
        var plant = new SimulatedPlant(model, new PlantOptions());
        plant.Add(new LoadChange(1.2));

        Assert.All(plant.Step().Truth.Zip(model.Variables), pair => Assert.Equal(
            (pair.Second.Name[0] == 'F' ? 1.2 : 1) * pair.Second.Nominal!.Value, pair.First, tolerance: 0.01));
    }

    [Fact]
    public void A_change_of_load_takes_over_from_a_ramp_under_way()
    {
        var plant = new SimulatedPlant(Rehearsals.Steam, new PlantOptions());
        plant.Add(new LoadChange(0.5, First: 4, Cycles: 2));
        plant.Add(new LoadChange(2, First: 2, Cycles: 4));

        Assert.Equal([1, 1.25, 1.5, 1, 0.5, 0.5], Enumerable.Range(0, 6).Select(_ => plant.Step().Load));
    }

    [Fact]
    public void A_random_load_steps_and_ramps_within_its_swing()
    {
        var plant = new SimulatedPlant(Rehearsals.Steam, new PlantOptions { LoadSwing = 0.2 });
        double[] loads = [.. Enumerable.Range(0, 9000).Select(_ => plant.Step().Load)];
        double[] changes = [.. loads.Zip(loads.Skip(1), (a, b) => Math.Abs(a - b))];

        Assert.InRange(loads.Min(), 0.8, 0.85);
        Assert.InRange(loads.Max(), 1.15, 1.2);
        Assert.InRange(changes.Count(change => change > 0.02), 7, 22);
        Assert.InRange(changes.Count(change => change is > 0 and < 0.02), 400, 1500);
    }

    [Fact]
    public async Task Upsets_that_another_thread_adds_and_removes_leave_no_trace()
    {
        (SimulatedPlant plant, SimulatedPlant twin) =
            (new(Rehearsals.Steam, new PlantOptions()), new(Rehearsals.Steam, new PlantOptions()));
        Task console = Task.Run(
            () =>
            {
                for (int k = 0; k < 100; k++)
                {
                    long now = plant.NextCycle;
                    IUpset[] upsets =
                        [new Fault(FaultKind.Bias, 3, 6, now), new Leak(4, 0.1, now), new LoadChange(0.9)];
                    Array.ForEach(upsets, plant.Add);
                    Assert.All(upsets, upset => Assert.True(plant.Remove(upset)));
                }
            },
            TestContext.Current.CancellationToken);
        for (int k = 0; k < 1000; k++)
        {
            _ = (plant.Step(), twin.Step());
        }

        await console;

        Assert.Empty(plant.Upsets);
        Assert.Equal(twin.Step().Readings, plant.Step().Readings);
    }

    [Fact]
    public void An_overall_balance_cannot_leak()
    {
        UnitModel model = Plants.Parse(Rehearsals.SteamText + "  pair: { in: [F5, F11], out: [F1, F12] }\n");
        var plant = new SimulatedPlant(model, new PlantOptions());

        Assert.Contains("sum of others", Assert.Throws<BadInputException>(() => plant.Add(new Leak(11, 0.1))).Message);
    }
}
