using Recond.Models;
using Recond.Models.Files;
using Recond.Tests.Support;
using static Recond.Tests.Models.ModelText;

namespace Recond.Tests.Models;

/// <summary>The words by which a model says how its plant moves and switches.</summary>
public sealed class MovingWordsTests
{
    private const string Pump = "switches: { P: {} }\n";
    private const string Levels = "  L: { sigma: 0.1 }\n  M: { sigma: 0.1 }\n";

    [Fact]
    public void A_switch_has_a_tag_a_threshold_and_a_normal_state()
    {
        UnitModel model = Plants.Parse(Splitter + "switches: { P: {}, Q: { tag: XS2, above: 12, normally: off } }");

        Assert.Equal([new Switch(3, 3, 0.5, true), new Switch(4, 4, 12, false)], model.Switches);
        Assert.Equal(["P", "XS2"], model.Variables.Skip(3).Select(variable => variable.Tag));
        Assert.All(model.Variables.Skip(3), status => Assert.True(status is { IsMeasured: true, HasMeter: false }));
    }

    [Fact]
    public void A_switch_may_follow_a_meter_and_then_has_no_tag_to_read()
    {
        UnitModel model = Plants.Parse(Splitter + "switches: { P: { tag: b, above: 5 } }");

        Assert.Equal(model.IndexOf("b"), model.Switches[0].Source);
        Assert.False(model.Variables[model.IndexOf("P")].IsMeasured);
    }

    [Theory]
    [InlineData(true, 1, 0, 0)]
    [InlineData(false, 0, 2, 7)]
    [InlineData(null, 0, 0, 0)]
    public void Only_the_rows_of_a_switchs_state_hold(bool? isOn, double node, double equation, double zero)
    {
        UnitModel model = Plants.Parse(Meters + "  d: { zero-unless: P }\n" + Pump + """
            nodes: { split: { in: [a], out: [b, c], when: P } }
            equations: { bypass: { equation: a = b, when: not P } }
            """);

        Assert.Equal([node, equation, zero], Residuals(model.Switched([isOn]), 5, 3, 1, 7, 0));
    }

    [Fact]
    public void A_model_is_read_with_its_switches_in_their_normal_states()
    {
        UnitModel model = Plants.Parse(Meters + """
            switches: { P: { normally: off } }
            equations: { running: { equation: a = b, when: P }, idle: { equation: a = c, when: not P } }
            """);

        Assert.Equal([0, 4], Residuals(model, 5, 3, 1, 0));
    }

    [Fact]
    public void A_hold_up_adds_an_accumulation_that_is_in_less_out_and_zero_at_rest()
    {
        UnitModel model = Plants.Parse(Meters + "nodes: { drum: { in: [a], out: [b, c], hold-up: 45s } }");

        Assert.Equal(new HoldUp(TimeSpan.FromSeconds(45), model.IndexOf("drum.accumulation")), model.Nodes[0].HoldUp);
        Assert.Equal([0, 1], Residuals(model, 5, 3, 1, 1));
    }

    [Fact]
    public void An_equations_accuracy_is_the_half_width_of_its_left_side_less_its_right()
    {
        UnitModel model = Plants.Parse(Meters + "equations: { fit: { equation: a = 2*b, accuracy: 0.98, unit: m } }");

        Assert.Equal(new EquationError(model.IndexOf("fit.error"), 0.5), model.Balances[0].Error);
        Assert.Equal("m", model.Variables[^1].Unit);
        Assert.Equal(0, Residuals(model, 7, 3, 0, 1)[0]);
    }

    [Theory]
    [InlineData("nodes: { t: { in: [a], out: [b], ")]
    [InlineData("equations: { t: { equation: a = b, ")]
    public void Several_inventories_share_one_accumulation(string balance)
    {
        UnitModel model = Plants.Parse(
            Meters + Levels + balance + "inventory: [{ level: L, per: 1h, capacity: 2 }, { level: M, per: 1min }] } }");

        Assert.Equal([new Inventory(3, 5, 7200, null), new(4, 5, 60, null)], model.Tanks.Single().Inventories);
        Assert.Equal([0], Residuals(model, 5, 3, 0, 0, 0, 2));
    }

    [Fact]
    public void Past_values_are_listed_inner_first_with_their_signals_and_times()
    {
        UnitModel model = Plants.Parse(Meters + "equations:\n  pipe: b = lag(delay(a, 60/c), 30)");

        Assert.Equal([false, true], model.PastValues.Select(past => past.IsLag));
        double[] point = [5, 0, 4, .. model.Auxiliaries.Select(_ => 9.0)];
        double[] scratch = new double[model.PastArguments.ScratchLength];
        Assert.Equal(
            [5, 15, 9, 30],
            Enumerable.Range(0, 4).Select(row => model.PastArguments.Evaluate(row, point, [], scratch)));
    }

    [Fact]
    public void At_rest_a_past_value_is_the_present_one()
    {
        UnitModel model = Plants.Parse(Meters + "equations:\n  pipe: b = delay(a, 20)\n  tank: c = lag(b, 30)");

        Assert.All(model.Reconcile("sim", [9, 10, 11]).Values(), value => Assert.Equal(10, value, 1e-9));
    }

    [Fact]
    public void A_models_own_function_hides_a_built_in_one()
    {
        UnitModel model = Plants.Parse(Meters + "functions:\n  lag(x, k): k*x\nequations:\n  e: b = lag(a, 2)");

        Assert.Empty(model.PastValues);
        Assert.Equal([-7], Residuals(model, 5, 3, 0));
    }

    [Fact]
    public void Times_and_tolerances_are_read_and_have_defaults()
    {
        UnitModel plain = Plants.Parse(Splitter);
        UnitModel model = Plants.Parse(Meters + """
              x: { sigma: 1, delay: 6min }
            settling-time: 5min
            alarms: { false-alarm-interval: 30d }
            steady-state: { window: 10min, tolerances: { a: 2%, x: 1.5 } }
            """);

        Assert.Equal(TimeSpan.FromMinutes(6), model.Variables[3].Delay);
        Assert.Equal((TimeSpan.FromMinutes(5), TimeSpan.FromDays(30)), Times(model));
        Assert.Equal((null, TimeSpan.FromDays(365)), Times(plain));
        Assert.Null(plain.SteadyState);
        Assert.Equal(TimeSpan.FromMinutes(10), model.SteadyState!.Window);
        Assert.Equal(
            new Dictionary<int, Spread> { [0] = new(0.02, true), [3] = new(1.5, false) }, model.SteadyState.Tolerances);

        static (TimeSpan?, TimeSpan) Times(UnitModel of) => (of.SettlingTime, of.Alarms.FalseAlarmInterval);
    }

    [Theory]
    [InlineData("switches: { P: { above: high } }", "switches.P.above", "not a finite number")]
    [InlineData("switches: { P: { normally: maybe } }", "switches.P.normally", "write true or false")]
    [InlineData("switches: { P: { abov: 1 } }", "switches.P.abov", "did you mean 'above'")]
    [InlineData("switches: { a: { tag: XS1 } }", "switches.a", "duplicate name 'a'")]
    [InlineData("  n.accumulation: {}\nnodes: { n: { in: [a], out: [b], hold-up: 1s } }", "nodes.n", "duplicate name")]
    [InlineData(Pump + "equations: { e: a = b*P }", "equations.e", "switch")]
    [InlineData(Pump + "nodes: { n: { in: [a], out: [b], when: not p } }", "nodes.n.when", "did you mean 'P'")]
    [InlineData("nodes: { n: { in: [a], out: [b], when: c } }", "nodes.n.when", "list it under 'switches'")]
    [InlineData("  d: { zero-unless: P }", "variables.d.zero-unless", "'P' is not a switch")]
    [InlineData("  d: { zero-unless: P, min: 1 }\n" + Pump, "variables.d.zero-unless", "zero lies outside")]
    [InlineData("  d: { delay: 1min }", "variables.d.delay", "add a sigma")]
    [InlineData("  d: { sigma: 1, delay: -1s }", "variables.d.delay", "not a duration")]
    [InlineData("nodes: { n: { in: [a], out: [b], hold-up: long } }", "nodes.n.hold-up", "not a duration")]
    [InlineData(
        "nodes: { n: { in: [a], out: [b], hold-up: 1s, inventory: { level: c, per: 1h } } }",
        "nodes.n.hold-up",
        "remove one of the two")]
    [InlineData("nodes: { n: { in: [a], out: [b], inventory: [] } }", "nodes.n.inventory", "no inventory is listed")]
    [InlineData(
        "nodes: { n: { in: [a], out: [b], inventory: [{ level: c, per: 1h }, { level: c, per: 1h }] } }",
        "nodes.n.inventory[2]",
        "duplicate level 'c'")]
    [InlineData("equations: { e: { accuracy: 1 } }", "equations.e", "'equation' is missing")]
    [InlineData("equations: { e: { equation: a = b, accuracy: 2% } }", "equations.e.accuracy", "percentage")]
    [InlineData("equations: { e: { equation: a = b, accuracy: 0 } }", "equations.e.accuracy", "an exact equation")]
    [InlineData("constraints: { e: { equation: a <= b, accuracy: 1 } }", "constraints.e.accuracy", "move its limit")]
    [InlineData("equations:\n  e: b = delay(a)", "equations.e", "a value and a time in seconds")]
    [InlineData("equations:\n  e: b = delay(a, -5)", "equations.e", "cannot look ahead")]
    [InlineData("kpis:\n  k: lag(a, 5)", "kpis.k", "equation")]
    [InlineData("settling-time: 0", "settling-time", "out of range")]
    [InlineData("alarms: { false-alarm-interval: 5s }", "alarms.false-alarm-interval", "give 1min to")]
    [InlineData("steady-state: { tolerances: { A: 1 } }", "steady-state.tolerances.A", "did you mean 'a'")]
    [InlineData("steady-state: { tolerances: { a: -1 } }", "steady-state.tolerances.a", "not positive")]
    [InlineData("baseline:", "baseline", "the value is missing")]
    public void A_mistake_is_one_error_at_its_key(string lines, string key, string words)
    {
        Problem problem = Assert.Single(ProblemsOf(Meters + lines));

        Assert.Equal(key, problem.Place.Key);
        Assert.Contains(words, problem.Message);
    }

    private static double[] Residuals(UnitModel model, params double[] point) =>
        [.. Enumerable.Range(0, model.Equations.Count).Select(row => model.Equations.Evaluate(row, point, [], []))];
}
