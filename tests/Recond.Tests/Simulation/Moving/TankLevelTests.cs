using Recond.Simulation.Moving;
using Recond.Simulation.Plants;
using Recond.Tests.Support;
using static Recond.Tests.Simulation.Moving.Runs;

namespace Recond.Tests.Simulation.Moving;

public sealed class TankLevelTests
{
    private const string Meters = """
        name: farm
        variables:
          feed: { nominal: 80, sigma: 1, unit: t/h }
          draw: { nominal: 60, sigma: 1, unit: t/h }
          A: { nominal: 30, sigma: 0.1, range: [0, 100] }
          B: { nominal: 4, sigma: 0.01, range: [0, 5] }

        """;

    private const string Both =
        "inventory: [{ level: A, capacity: 0.02, per: 1h }, { level: B, capacity: 0.2, per: 1h }]";

    private const string Node = "nodes: { tanks: { in: [feed], out: [draw], " + Both + " } }";
    private const string Equation = "equations: { tanks: { equation: feed = draw, " + Both + " } }";

    [Fact]
    public void The_day_tank_fills_and_empties_by_its_flows_and_stays_within_its_range()
    {
        var plant = new MovingPlant(Plants.Load("tank").Every(1), new MovingPlantOptions());

        PlantCycle[] run = plant.Run(86_400);

        double[] level = run.Truth(plant, "level");
        double tonnes = run.Select(cycle => cycle.Truth[2] - cycle.Truth[3]).Integral() / 3600;
        Near.Equal(tonnes / 1.5, level[^1] - level[0], 1e-6);
        Assert.InRange(level.Min(), 5, 11);
        Assert.InRange(level.Max(), 89, 95);
    }

    [Theory]
    [InlineData(Node, true)]
    [InlineData(Node, false)]
    [InlineData(Equation, true)]
    [InlineData(Equation, false)]
    public void Several_inventories_add_up_to_the_accumulation(string balance, bool isMoving)
    {
        IPlant plant = isMoving
            ? Plant(Meters + balance, new MovingPlantOptions())
            : new SimulatedPlant(Plants.Parse(Meters + balance), new PlantOptions());

        PlantCycle[] run = plant.Run(3000);

        double[] contents = [.. run.Select(cycle => (0.02 * cycle.Truth[2]) + (0.2 * cycle.Truth[3]))];
        double tonnes = run.Select(cycle => cycle.Truth[0] - cycle.Truth[1]).Integral() / 3600;
        Near.Equal(tonnes, contents[^1] - contents[0], isMoving ? 1e-5 : 0.01);
        Assert.True(contents.Max() - contents.Min() > 1);
        Assert.All(run.Truth(2), level => Assert.InRange(level, 0.1, 99.9));
        Assert.All(run.Truth(3), level => Assert.InRange(level, 0.01, 4.99));
    }

    [Fact]
    public void A_small_drum_at_rest_by_design_rides_out_steps_and_a_leak()
    {
        MovingPlant plant = Plant(
            Meters.Replace("nominal: 60", "nominal: 80")
            + "nodes: { drum: { in: [feed], out: [draw], inventory: { level: A, capacity: 0.01 } } }",
            new MovingPlantOptions { StepsPerHour = Interval.Exactly(30) });

        PlantCycle[] run = plant.Run(20_000, new Leak(0, 0.2, 5000));

        Assert.All(run.Truth(2), level => Assert.InRange(level, 1, 99));
        Near.Equal(0.2 * run[^1].Truth[0], run[^1].Truth[0] - run[^1].Truth[1] - run[^1].Truth[4], 1e-9);
    }

    [Fact]
    public void A_tank_that_drains_by_gravity_obeys_its_valve_and_keeps_its_mass()
    {
        MovingPlant plant = Plant(
            Meters + "nodes: { tank: { in: [feed], out: [draw], inventory: { level: A, capacity: 0.1 } } }\n"
            + "equations: { valve: draw = 60*sqrt(A/30) }",
            new MovingPlantOptions());

        PlantCycle[] run = plant.Run(2000);

        AllNear(run.Truth(2).Select(level => 60 * Math.Sqrt(level / 30)), run.Truth(1), 1e-5);
        double tonnes = run.Select(cycle => cycle.Truth[0] - cycle.Truth[1]).Integral() / 3600;
        Near.Equal(tonnes / 0.1, run[^1].Truth[2] - run[0].Truth[2], 0.01);
    }
}
