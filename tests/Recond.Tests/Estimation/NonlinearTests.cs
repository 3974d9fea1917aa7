using Recond.Estimation;
using Recond.Estimation.Alarms;
using Recond.Estimation.Cycles;
using Recond.Estimation.Results;
using Recond.Models;
using Recond.Tests.Support;

namespace Recond.Tests.Estimation;

public sealed class NonlinearTests
{
    private const string Exchanger = """
        name: exchanger
        variables:
          Fh:  { sigma: 0.1, unit: kg/s }
          Fc:  { sigma: 0.2, unit: kg/s }
          Th1: { sigma: 0.3, unit: degC }
          Th2: { sigma: 0.3, unit: degC }
          Tc1: { sigma: 0.3, unit: degC }
          Tc2: { unit: degC }
          Q:   { unit: kW }
          UA:  { unit: kW/K, min: 0 }
        constants: { cp: 4.19 }
        functions:
          lmtd(a, b): (a - b) / ln(a / b)
        equations:
          hot: Q = Fh*cp*(Th1 - Th2)
          cold: Q = Fc*cp*(Tc2 - Tc1)
          transfer: Q = UA*lmtd(Th1 - Tc2, Th2 - Tc1)
        kpis:
          effectiveness: (Th1 - Th2) / (Th1 - Tc1)
        """;

    private const string Mixer = """
        name: mixer
        horizon: 5
        variables:
          F1: { sigma: 0.5, BOUND }
          F2: { sigma: 0.5, BOUND }
          F3: { sigma: 0.5, BOUND }
          T1: { sigma: 0.3 }
          T2: { sigma: 0.3 }
          T3: { sigma: 0.3 }
          Q:  { sigma: 20 }
          T4: {}
        nodes:
          mass: { in: [F1, F2], out: [F3] }
        equations:
          mixing: F1*T1 + F2*T2 = F3*T3
          heater: Q = 4.2*F3*(T4 - T3)
        kpis:
          share: F1 / F3
        """;

    [Fact]
    public void A_heat_transfer_coefficient_and_a_kpi_come_with_the_uncertainty_that_propagation_gives()
    {
        UnitModel model = Plants.Parse(Exchanger);
        double[] readings = [10, 20, 90, 50, 20];

        CycleResult result = model.Reconcile("sim", readings);

        Near.Equal(10 * 4.19 * 40 / (20 / Math.Log(50.0 / 30)), result.Of("UA").Value, 1e-6);
        foreach (string name in new[] { "UA", "effectiveness" })
        {
            double variance = readings.Index().Sum(entry =>
            {
                double[] nudged = [.. readings];
                nudged[entry.Index] += 1e-4 * model.Variables[entry.Index].Noise.Amount;
                return Math.Pow((model.Reconcile("sim", nudged).Of(name).Value - result.Of(name).Value) / 1e-4, 2);
            });
            Near.Equal(Math.Sqrt(variance), result.Of(name).Sigma, 1e-3 * result.Of(name).Sigma, name);
        }
    }

    [Theory]
    [InlineData("min: 0", 0.0)]
    [InlineData("min: 0", 1.0)]
    [InlineData("unit: t/h", 0.0)]
    [InlineData("unit: t/h", 1.0)]
    public void A_unit_survives_being_shut_down_and_restarted(string bound, double noiseWhenStopped) => Assert.All(
        Enumerable.Range(1, 10), seed =>
    {
        UnitModel model = Plants.Parse(Mixer.Replace("BOUND", bound));
        double[] running = [30, 10, 40, 20, 80, 35, 4200, 60, 0.75];
        double[] stopped = [0, 0, 0, 22, 61, 28, 0, 28, 0];
        var random = new Random(seed);
        var unit = new Unit(model);
        CycleResult result = null!;
        for (int cycle = 1; cycle <= 120; cycle++)
        {
            bool isStopped = cycle is > 30 and <= 90;
            double[] readings = model.Noisy(isStopped ? stopped : running, random);
            readings =
                [.. readings.Select((value, j) => isStopped && stopped[j] == 0 ? value * noiseWhenStopped : value)];
            result = Plants.Step(unit, model.Snapshot(readings, cycle));

            Assert.True(result.Failure is null, $"cycle {cycle}: {result.Failure}");
            if (cycle is > 40 and <= 90)
            {
                Near.Equal(0, result.Of("F3").Value, 1, $"F3 in cycle {cycle}");
                Near.Equal(61, result.Of("T2").Value, 1, $"T2 in cycle {cycle}");
                Assert.True(noiseWhenStopped > 0 || result.Of("T4").Class == VariableClass.Unobservable);
                Assert.False(result.Of("T4") is { Quality: Quality.Good } t4 && Math.Abs(t4.Value - 28) > 6 * t4.Sigma);
            }
        }

        Assert.True(result.Usable, $"steady {result.Steady}, {result.Global}, {string.Join(' ', result.Values())}");
        Near.Equal(60, result.Of("T4").Value, 1);
    });

    [Fact]
    public void Variables_a_billion_apart_in_size_give_the_same_answer()
    {
        static UnitModel Dosing(double big, double small) => Plants.Parse(FormattableString.Invariant($$"""
            name: dosing
            variables:
              water: { sigma: {{big}} }
              dose:  { sigma: {{0.01 * small}} }
              share: { sigma: {{0.0001 * small / big}} }
              total: {}
            equations:
              sum: total = water + dose*{{big / small}}
              mix: share*total = dose
            """));

        CycleResult plain = Dosing(1, 1).Reconcile("wls", [100, 1, 0.0102]);
        CycleResult apart = Dosing(1e6, 1e-6).Reconcile("wls", [100e6, 1e-6, 0.0102e-12]);

        Near.Equal(plain.Global.Chi2, apart.Global.Chi2, 1e-8);
        Near.Equal(plain.Of("share").Value, apart.Of("share").Value * 1e12, 1e-10);
        Near.Equal(plain.Of("total").Sigma, apart.Of("total").Sigma / 1e6, 1e-7);
    }

    [Theory]
    [InlineData("y = sqrt(x)", 0.01, 1e-4)]
    [InlineData("y = ln(x)", -9, 1.2340980408667956e-4)]
    public void A_step_outside_the_domain_is_shortened(string equation, double reading, double expected)
    {
        UnitModel model = Plants.Parse($$"""
            name: domain
            horizon: 1
            variables: { y: { sigma: 0.001 }, x: { nominal: 100 } }
            equations: { e: {{equation}} }
            """);

        Near.Equal(expected, model.Reconcile("sim", [reading]).Of("x").Value, 1e-10);
    }

    [Theory]
    [InlineData(-0.02, 0.3)]
    [InlineData(-0.02, -0.3)]
    [InlineData(0, 0)]
    [InlineData(0.02, -0.3)]
    [InlineData(0, 5)]
    public void An_orifice_is_solved_at_and_around_zero_flow(double drop, double flow)
    {
        UnitModel model = Plants.Parse("""
            name: orifice
            variables: { dp: { sigma: 0.02 }, F: { sigma: 0.3 } }
            equations: { e: F = 10*sqrt(dp) }
            """);
        double Chi2(double f) => Math.Pow(((f * f / 100) - drop) / 0.02, 2) + Math.Pow((f - flow) / 0.3, 2);

        CycleResult result = model.Reconcile("wls", [drop, flow]);

        Assert.Null(result.Failure);
        Near.Equal(Enumerable.Range(0, 60_000).Select(k => k / 10_000.0).MinBy(Chi2), result.Of("F").Value, 1e-3);
        Near.Equal(result.Of("F").Value, 10 * Math.Sqrt(result.Of("dp").Value), 1e-6);
    }

    [Fact]
    public void A_total_balance_beside_all_component_balances_changes_nothing()
    {
        const string column = """
            name: column
            variables:
              F: { sigma: 1 }
              D: { sigma: 0.5 }
              B: { sigma: 0.5 }
              za: { sigma: 0.01 }
              zb: { sigma: 0.01 }
              da: { sigma: 0.01 }
              db: { sigma: 0.01 }
              ba: { sigma: 0.01 }
              bb: { sigma: 0.01 }
            equations:
              a: F*za = D*da + B*ba
              b: F*zb = D*db + B*bb
              feed: za + zb = 1
              top: da + db = 1
              bottom: ba + bb = 1
            """;
        double[] readings = [101, 49.6, 50.9, 0.51, 0.5, 0.94, 0.04, 0.06, 0.96];

        CycleResult without = Plants.Parse(column).Reconcile("wls", readings);
        CycleResult with = Plants.Parse(column + "\n  total: F = D + B").Reconcile("wls", readings);

        Assert.Equal((5, 5), (without.Global.Dof, with.Global.Dof));
        Assert.Equal(without.Values(), with.Values(), (a, b) => Math.Abs(a - b) < 1e-6);
    }

    [Theory]
    [InlineData("pai-fisher", "wls")]
    [InlineData("exchangers", "sim")]
    public async Task Errors_of_a_hundred_sigmas_do_not_make_the_search_go_round_in_circles(
        string example, string method)
    {
        Cli run = await Cli.Run(
            "study", Plants.Example(example), "--method", method, "--errors", "mixed", "--trials", "200");

        Assert.Equal((0, ""), (run.Exit, run.Error));
    }

    [Fact]
    public void A_solution_on_the_corner_of_a_table_is_found()
    {
        UnitModel model = Plants.Parse("""
            name: valve
            variables: { u: { sigma: 0.5 }, F: { sigma: 0.5 }, G: { sigma: 0.5 } }
            tables: { curve: { 0: 0, 10: 20, 20: 22 } }
            equations: { valve: F = curve(u), pipe: G = F }
            """);

        CycleResult result = model.Reconcile("wls", [9, 21, 20.6]);

        Assert.Null(result.Failure);
        Assert.Equal([10, 20, 20], result.Values(), (a, b) => Math.Abs(a - b) < 1e-4);
    }

    [Fact]
    public void Without_a_solution_the_cycle_fails_names_the_equation_and_gives_no_old_value()
    {
        UnitModel model = Plants.Parse("""
            name: stuck
            horizon: 1
            variables: { a: { sigma: 1 }, b: { sigma: 1 }, u: {} }
            equations: { fine: a = b, hopeless: u^2 + exp(a) = -1 }
            """);

        CycleResult result = Plants.Step(new Unit(model), model.Snapshot([1, 1]));

        Assert.Equal((UnitStatus.Failed, false), (result.Status, result.Usable));
        Assert.All(
            result.Variables, variable => Assert.Equal((double.NaN, Quality.Bad), (variable.Value, variable.Quality)));
        Alarm alarm = Assert.Single(result.Alarms);
        Assert.Equal(AlarmKind.Solver, alarm.Kind);
        Assert.Equal(["hopeless"], alarm.Suspects);
    }

    [Fact]
    public void A_cycle_that_runs_out_of_time_fails_and_the_alarm_clears_when_cycles_succeed_again()
    {
        UnitModel model = Plants.Load("exchangers");
        double[] truth = DesignPoint.Of(model);
        var random = new Random(1);
        var unit = new Unit(model);

        CycleResult[] results = [.. Enumerable.Range(1, 30).Select(
            cycle => unit.Step(
                model.Snapshot(model.Noisy(truth, random), cycle), new CancellationToken(canceled: cycle == 15)))];

        Assert.True(results[13].Usable);
        Assert.Equal(UnitStatus.Failed, results[14].Status);
        Assert.DoesNotContain(results[14].Variables, variable => variable.Quality == Quality.Good);
        Assert.Equal(
            [AlarmChange.Raised, AlarmChange.Cleared],
            results.SelectMany(result => result.Events).Select(happened => happened.Change));
        Assert.True(results[^1].Usable);
    }
}
