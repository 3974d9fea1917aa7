using Recond.Simulation.Moving;
using Recond.Simulation.Plants;
using Recond.Tests.Support;
using static Recond.Tests.Simulation.Moving.Runs;

namespace Recond.Tests.Simulation.Moving;

public sealed class SwitchingTests
{
    private const string Pump = """
        name: pump
        switches: { P: { tag: RUNNING } }
        variables:
          feed: { nominal: 100, sigma: 0.5 }
          main: { nominal: 70, sigma: 0.5 }
          suction: { nominal: 30, sigma: 0.5 }
          discharge: { nominal: 30, sigma: 0.5, zero-unless: P }
          head: { nominal: 11, sigma: 0.1 }
        nodes:
          tee: { in: [feed], out: [main, suction] }
          pump: { in: [suction], out: [discharge] }
        equations:
          curve: { equation: head = 20 - discharge^2/100, when: P }
          idle: { equation: head = 0, when: not P }
        """;

    private static readonly MovingPlantOptions Busy =
        Still with { SwitchesPerHour = Interval.Exactly(30), SwitchedTime = new Interval(60, 120) };

    [Fact]
    public void A_stopped_pump_sends_its_flow_elsewhere_and_its_equations_follow()
    {
        PlantCycle[] run = Plant(Pump, Busy).Run(3000);

        Assert.Equal([0, 1], run.Readings(5).Distinct().Order());
        Assert.All(run, cycle => AllNear(
            cycle.Readings[5] == 1 ? [100, 70, 30, 30, 11, 1] : [100, 100, 0, 0, 0, 0], cycle.Truth, 1e-4));
    }

    [Fact]
    public void A_lively_plant_obeys_the_equations_of_each_state()
    {
        PlantCycle[] run = Plant(Pump, new() { SwitchesPerHour = Busy.SwitchesPerHour, Loops = 1 }).Run(8000);

        Assert.Contains(0, run.Truth(5));
        Assert.All(run, cycle =>
        {
            Near.Equal(cycle.Truth[5] * (20 - (cycle.Truth[3] * cycle.Truth[3] / 100)), cycle.Truth[4], 1e-6);
            Assert.Equal(cycle.Truth[5] == 0, cycle.Truth[3] == 0);
        });
    }

    [Fact]
    public void The_feed_stops_if_its_flow_has_nowhere_to_go_and_the_vessel_stays_full()
    {
        string yaml = Drum.Replace("0.5 }\nnodes", "0.5, zero-unless: P }\nswitches: { P: { above: 5 } }\nnodes");

        PlantCycle[] run = Plant(yaml, Busy with { HoldUp = Interval.Exactly(30) }).Run(2000);

        Assert.Equal([0, 10], run.Readings(2).Distinct().Order());
        Assert.All(run, cycle => AllNear([100 * cycle.Truth[2], 100 * cycle.Truth[2]], cycle.Truth.Take(2), 1e-9));
    }

    [Fact]
    public void A_diverter_sends_the_feed_through_whichever_node_holds()
    {
        MovingPlant plant = Plant(
            """
            name: diverter
            switches: { V: { normally: false } }
            variables:
              feed: { nominal: 100, sigma: 1 }
              left: { nominal: 100, sigma: 1, zero-unless: not V }
              right: { sigma: 1, zero-unless: V }
            nodes:
              one: { in: [feed], out: [left], when: not V }
              two: { in: [feed], out: [right], when: V }
            """,
            Busy);

        PlantCycle[] run = plant.Run(2000);

        Assert.Contains(1, run.Truth(3));
        Assert.All(run, c => AllNear(c.Truth[3] == 1 ? [100, 0, 100, 1] : [100, 100, 0, 0], c.Truth, 1e-9));
    }

    [Fact]
    public void A_switch_leaves_its_normal_state_at_its_rate()
    {
        string yaml = Split.Replace("nominal: 30,", "nominal: 30, zero-unless: P,") + "\nswitches: { P: {} }";
        var plant = new MovingPlant(Plants.Parse(yaml).Every(30), Busy with { SwitchesPerHour = Interval.Exactly(2) });

        double[] states = plant.Run(24_000).Readings(3);

        // A round is a least run of 60 s, a mean wait of 1800 s and a mean stop of 90 s.
        Near.Equal(720_000 / 1950.0, states.Zip(states.Skip(1)).Count(pair => pair.First > pair.Second), 55);
    }

    [Fact]
    public void A_switch_on_a_meter_that_it_does_not_stop_follows_that_meter()
    {
        MovingPlant plant = Plant(Drum + "\nswitches: { high: { tag: feed, above: 110, normally: false } }", Busy);

        PlantCycle[] run = plant.Run(1000, new LoadChange(1.2, 500));

        Assert.Equal(504, run.Count(cycle => cycle.Truth[2] == 0), tolerance: 1.0);
        Assert.All(run.Readings(2), reading => Assert.True(double.IsNaN(reading)));
    }

    [Fact]
    public void A_switch_does_not_go_where_the_model_has_no_state()
    {
        string yaml = Drum.Replace("sigma: 0.5 }\n  draw", "sigma: 0.5, min: 10 }\n  draw")
            .Replace("0.5 }\nnodes", "0.5, zero-unless: P }\nswitches: { P: {} }\nnodes");

        Assert.All(Plant(yaml, Busy).Run(1000).Truth(2), state => Assert.Equal(1, state));
    }

    [Fact]
    public void The_plain_plant_keeps_its_switches_normal_and_has_gain_faults()
    {
        var healthy = new SimulatedPlant(Plants.Parse(Pump), new PlantOptions());
        var faulty = new SimulatedPlant(Plants.Parse(Pump), new PlantOptions());

        PlantCycle before = healthy.Run(1, new LoadChange(0.8))[0];
        PlantCycle after = faulty.Run(1, new LoadChange(0.8), new Fault(FaultKind.Gain, 0, 5))[0];

        Assert.Equal((1, 1), (after.Readings[5], after.Truth[5]));
        Near.Equal(0.05 * after.Truth[0], after.Readings[0] - before.Readings[0], 1e-9);
    }
}
