using Recond.Models;
using Recond.Simulation.Moving;
using Recond.Simulation.Plants;
using Recond.Tests.Support;
using static Recond.Tests.Simulation.Moving.Runs;

namespace Recond.Tests.Simulation.Moving;

public sealed class EquationTests
{
    private const string Pipe = """
        name: pipe
        variables:
          F: { nominal: 100, sigma: 1 }
          G: { nominal: 100, sigma: 1 }
          a: { nominal: 50, sigma: 1 }
          b: { nominal: 50, sigma: 1 }
        nodes: { pipe: { in: [F], out: [G] } }
        equations:
          source: a = F/2

        """;

    private static readonly MovingPlantOptions Lively = new() { StepsPerHour = Interval.Exactly(20) };

    [Theory]
    [InlineData("exchangers")]
    [InlineData("pai-fisher")]
    public void Without_hold_up_all_equations_hold_and_all_meters_move_smoothly(string example)
    {
        UnitModel model = Plants.Load(example);
        var plant = new MovingPlant(model, Lively with { HoldUp = Interval.Zero, Loops = 0 });

        PlantCycle[] run = plant.Run(1500);

        double[] scratch = new double[model.Equations.ScratchLength];
        Assert.All(run, cycle =>
        {
            // The one auxiliary of these models is the root of their last variable.
            double[] point = [.. cycle.Truth, Math.Sqrt(cycle.Truth[^1])];
            for (int row = 0; row < model.Balances.Count; row++)
            {
                Near.Equal(0, model.Equations.Evaluate(row, point, [], scratch), 1e-4);
            }
        });
        Assert.All(model.Variables, (_, j) => Assert.InRange(run.Truth(j).Autocorrelation(1), 0.98, 1.01));
    }

    [Fact]
    public void What_a_vessel_stores_or_loses_takes_its_heat_along()
    {
        MovingPlant plant = Plant(
            """
            name: heater
            variables:
              F1: { nominal: 10, sigma: 0.1 }
              F2: { nominal: 10, sigma: 0.1 }
              T1: { nominal: 500, sigma: 1 }
              T2: { nominal: 500, sigma: 1 }
            nodes: { pipe: { in: [F1], out: [F2] } }
            equations: { heat: F1*T1 = F2*T2 }
            """,
            Still with { HoldUp = Interval.Exactly(60) });

        PlantCycle[] run = plant.Run(200, new LoadChange(1.2), new Leak(0, 0.1, 100));

        Assert.True(run[20].Truth[0] - run[20].Truth[1] > 1);
        Assert.All(run, cycle => AllNear([500, 500], cycle.Truth.Skip(2), 1e-4));
    }

    [Fact]
    public void A_heat_network_with_hold_up_keeps_its_temperatures_near_their_design()
    {
        var plant = new MovingPlant(Plants.Load("exchangers"), Lively);

        PlantCycle[] run = plant.Run(1500);

        foreach ((int j, Variable temperature) in plant.Model.Variables.Index().Where(v => v.Item.Name[0] == 'T'))
        {
            Assert.InRange(run.Truth(j).Max(value => Math.Abs(value - temperature.Nominal!.Value)), 0.5, 50);
        }
    }

    [Fact]
    public void An_equation_among_flows_holds_and_leaves_the_hold_up_as_it_is()
    {
        MovingPlant plant = Plant(
            Split.Replace("side] }", "side], hold-up: 20s }\nequations: { ratio: 3*main = 7*side }"), Lively);

        PlantCycle[] run = plant.Run(1000);

        AllNear(run.Truth(1).Select(main => 3 * main / 7), run.Truth(2), 1e-6);
        double[] outflows = [.. run.Select(cycle => cycle.Truth[1] + cycle.Truth[2])];
        Near.Equal(20 * (outflows[^1] - outflows[0]), run.Truth(plant, "tee.accumulation").Integral(), 0.1);
    }

    [Theory]
    [InlineData(", max: 105", "")]
    [InlineData("", "\nconstraints: { pump: draw <= 105 }")]
    public void A_limit_on_an_outflow_holds_the_feed_back_without_ringing(string bound, string constraint)
    {
        string yaml = Drum.Replace("0.5 }\nnodes", $"0.5{bound} }}\nnodes") + constraint;

        PlantCycle[] run = Plant(yaml, Still with { HoldUp = Interval.Exactly(30) }).Run(600, new LoadChange(1.2));

        Assert.All(run, cycle => Assert.InRange(cycle.Truth[1], 100, 105 + 1e-6));
        Assert.All(run, cycle => Assert.InRange(cycle.Truth[0], 100, 120));
        AllNear([105, 105], run[^1].Truth, 0.001);
    }

    [Fact]
    public void A_root_survives_a_shutdown_and_a_restart()
    {
        MovingPlant plant = Plant(
            Pipe.Replace("a = F/2", "F = 100*sqrt(a/50)") + "kpis: { half: F/2 }",
            Still with { StepLag = Interval.Zero });

        PlantCycle[] run = plant.Run(30, new LoadChange(0, 10), new LoadChange(0.5, 20));

        AllNear([0, 0, 0, 50, 0], run[15].Truth, 1e-3);
        AllNear([50, 50, 12.5, 50, 25], run[29].Truth, 1e-3);
    }

    [Theory]
    [InlineData("7", 7)]
    [InlineData("7.5", 7.5)]
    [InlineData("0.4", 0.4)]
    public void A_delay_repeats_its_signal(string time, double seconds)
    {
        PlantCycle[] run = Plant(Pipe + $"  pipeline: b = delay(a, {time})", Still).Run(40, new LoadChange(1.2));

        AllNear(run.Select(c => 60 - (10 * Math.Exp(-Math.Max(c.Number - seconds, 0) / 5))), run.Truth(3), 0.05);
    }

    [Fact]
    public void A_delay_may_follow_the_flow()
    {
        PlantCycle[] run = Plant(Pipe + "  pipeline: b = delay(a, 3000/F)", Still).Run(80, new LoadChange(1.2));

        AllNear(
            run.Select(c => 60 - (10 * Math.Exp(-Math.Max(c.Number - (3000 / c.Truth[0]), 0) / 5))),
            run.Truth(3),
            0.05);
    }

    [Fact]
    public void A_lag_of_a_delay_is_both()
    {
        PlantCycle[] run = Plant(Pipe + "  well: b = lag(delay(a, 10), 20)", Still).Run(100, new LoadChange(1.2));

        double[] times = [.. run.Select(cycle => Math.Max(cycle.Number - 10.0, 0))];
        AllNear(
            times.Select(t => 60 - (10 * ((20 * Math.Exp(-t / 20)) - (5 * Math.Exp(-t / 5))) / 15)),
            run.Truth(3),
            0.02);
    }

    [Fact]
    public void An_equation_is_off_by_a_standing_and_slowly_wandering_error_within_its_accuracy()
    {
        UnitModel model = Plants.Parse(Pipe + "  same: { equation: b = a, accuracy: 2 }").Every(60);
        double[][] errors = [.. Enumerable.Range(1, 20).Select(seed =>
        {
            PlantCycle[] run = new MovingPlant(model, Still with { Seed = seed, EquationError = 1 }).Run(60);
            AllNear(run.Select(cycle => cycle.Truth[3] - cycle.Truth[2]), run.Truth(4), 1e-6);
            return run.Truth(4);
        })];

        Assert.InRange(errors.Max(run => run.Max(Math.Abs)), 1.2, 2);
        Assert.InRange(errors.Select(run => run.Average()).ToArray().Deviation(), 0.5, 1.1);
        Assert.All(errors, run => Assert.InRange(run.Deviation(), 0.005, 0.4));
    }
}
