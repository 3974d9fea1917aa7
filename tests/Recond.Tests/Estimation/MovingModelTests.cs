using Recond.Estimation.Cycles;
using Recond.Estimation.Results;
using Recond.Models;
using Recond.Tests.Support;

namespace Recond.Tests.Estimation;

/// <summary>
/// What a running unit makes of the model's words for a moving plant. The plants are worked out here.
/// </summary>
public sealed class MovingModelTests
{
    private const string Pump = """
        name: pump
        switches:
          on: { tag: XS }
        variables:
          F: { nominal: 50, sigma: 0.3, zero-unless: on }
          p: { nominal: 45, sigma: 0.2 }
        equations:
          curve: { equation: p = 70 - 0.01*F^2, when: on, accuracy: 1 }
        """;

    [Fact]
    public void A_stopped_pump_has_no_flow_and_its_meter_and_curve_are_not_judged()
    {
        static bool IsOn(int k) => k / 200 % 2 == 0;

        CycleResult[] results = Run(
            Pump, 1200, k => IsOn(k) ? [("on", 1), ("F", 50), ("p", 45.8)] : [("on", 0), ("F", 4), ("p", 20)]);

        Assert.Empty(results.SelectMany(result => result.Events));
        Assert.Equal(0, results[300].Of("F").Value, 1e-9);
        Assert.Equal((0, Quality.Good), (results[300].Of("F").Sigma, results[300].Of("F").Quality));
        Near.Equal(20, results[300].Of("p").Value, 0.3);
        Near.Equal(50, results[500].Of("F").Value, 0.5);
        Assert.True(results[300].Usable && results[500].Usable);
    }

    [Fact]
    public void A_pump_that_takes_a_while_to_reach_its_curve_raises_no_alarm()
    {
        static double Pressure(int k) => k < 300 ? 20 : 45 - (25 * Math.Exp((300 - k) / 10.0));

        CycleResult[] results = Run(Pump, 600, k => [("on", k < 300 ? 0 : 1), ("F", 50), ("p", Pressure(k))]);

        Assert.Empty(results.SelectMany(result => result.Events));
        Assert.False(results[305].Usable);
        Assert.True(results[^1].Usable);
    }

    [Fact]
    public void What_went_into_a_pipe_during_an_outage_is_not_guessed()
    {
        static (string, double)[] Tags(int k) => k is > 370 and < 470
            ? [("T1", double.NaN), ("T2", double.NaN), ("F", double.NaN)]
            : [("T1", Inlet(k)), ("T2", Inlet(k - 105)), ("F", 10)];

        CycleResult[] results = Run(Pipe("T2 = delay(T1, 105)"), 800, Tags);

        Assert.Equal([AlarmKind.Missing], results.SelectMany(r => r.Alarms).Select(alarm => alarm.Kind).Distinct());
        AssertFollows(results[470..], "T2", k => Inlet(k - 105));
    }

    [Fact]
    public void Hourly_readings_that_fail_now_and_then_raise_an_imbalance_which_names_the_equation()
    {
        static double Pressure(int k) => k is > 1500 and < 1530 && k % 6 < 2 ? 25 : 45;
        static double Flow(int k) => 50 + (10 * Math.Sin(k * 1.3));

        CycleResult[] results = Run(
            Pump + "\ncycle: 1h",
            1600,
            k => [("on", 1), ("F", Flow(k)), ("p", Pressure(k) + 25 - (0.01 * Flow(k) * Flow(k)))]);

        Assert.Empty(results[..1500].SelectMany(result => result.Events));
        Assert.Equal(["curve"], Assert.Single(results[1528].Alarms).Suspects);
        Assert.False(results[1528].Usable);
        Assert.Empty(results[^1].Alarms);
    }

    [Fact]
    public void A_bad_status_tag_leaves_the_result_unusable_and_says_so()
    {
        CycleResult last = Run(Pump, 100, k => [("on", k < 50 ? 1 : double.NaN), ("F", 50), ("p", 45)])[^1];

        Assert.False(last.Usable);
        Assert.Contains("whether on is on", last.Reason, StringComparison.Ordinal);
    }

    [Fact]
    public void A_pump_that_leaves_its_curve_by_more_than_the_accuracy_is_an_alarm()
    {
        CycleResult[] results = Run(Pump, 500, k => [("on", 1), ("F", 50), ("p", k < 300 ? 45 : 36)]);

        Assert.Contains("p", Assert.Single(results[^1].Alarms).Suspects);
        Assert.DoesNotContain(results[305..], result => result.Usable);
    }

    [Theory]
    [InlineData("T2 = delay(T1, 105)")]
    [InlineData("T2 = delay(T1, 1050/F)")]
    public void A_pipe_with_a_stated_delay_closes_while_its_inlet_steps(string equation)
    {
        CycleResult[] results = Run(Pipe(equation), 4000, k => [("T1", Inlet(k)), ("T2", Inlet(k - 105)), ("F", 10)]);

        Assert.Empty(results.SelectMany(result => result.Events));
        AssertFollows(results, "T2", k => Inlet(k - 105));
    }

    [Fact]
    public void And_a_bias_in_it_is_still_found()
    {
        CycleResult last = Run(
            Pipe("T2 = delay(T1, 105)"),
            2000,
            k => [("T1", Inlet(k)), ("T2", Inlet(k - 105) + (k > 1500 ? 2 : 0)), ("F", 10)])[^1];

        Assert.Contains("T2", Assert.Single(last.Alarms).Suspects);
    }

    [Fact]
    public void A_delay_that_the_model_lacks_is_learned_from_the_first_move()
    {
        CycleResult[] results = Run(Pipe("T2 = T1"), 6000, k => [("T1", Inlet(k)), ("T2", Inlet(k - 105)), ("F", 10)]);

        Assert.Empty(results[600..].SelectMany(result => result.Alarms));
        Assert.DoesNotContain(results, result => result.Of("T1").Quality == Quality.Substituted);
    }

    [Fact]
    public void A_lag_is_of_the_first_order()
    {
        double[] lagged = Lagged(Inlet, 4000, 30);

        CycleResult[] results = Run(
            Pipe("T2 = lag(T1, 30)"), 4000, k => [("T1", Inlet(k)), ("T2", lagged[k]), ("F", 10)]);

        Assert.Empty(results.SelectMany(result => result.Events));
        AssertFollows(results, "T2", k => lagged[k]);
    }

    [Fact]
    public void A_late_analyser_is_brought_up_to_the_present()
    {
        const string model = """
            name: analyser
            variables:
              T1: { nominal: 60, sigma: 0.1 }
              T2: { nominal: 60, sigma: 0.1, delay: 60s }
            equations:
              same: T1 = T2
            """;

        CycleResult[] results = Run(model, 4000, k => [("T1", Inlet(k)), ("T2", Inlet(k - 60))]);

        Assert.Empty(results.SelectMany(result => result.Events));
        AssertFollows(results, "T2", Inlet);
    }

    [Fact]
    public void A_stated_hold_up_gives_the_accumulation()
    {
        const string model = """
            name: drum
            variables:
              feed: { nominal: 60, sigma: 0.1 }
              steam: { nominal: 60, sigma: 0.1 }
            nodes:
              drum: { in: [feed], out: [steam], hold-up: 45s }
            """;
        double[] steam = Lagged(Inlet, 4000, 45);

        CycleResult[] results = Run(model, 4000, k => [("feed", Inlet(k)), ("steam", steam[k])]);

        Assert.Empty(results.SelectMany(result => result.Events));
        AssertFollows(results, "drum.accumulation", k => Inlet(k) - steam[k]);
        Assert.True(double.IsFinite(results[^1].Balances[0].Imbalance));
    }

    [Theory]
    [InlineData(0.5, true)]
    [InlineData(3, false)]
    public void Steady_means_within_the_stated_tolerances(double swing, bool isSteady)
    {
        string model = Pipe("T2 = T1") + "\nsteady-state: { window: 2min, tolerances: { T1: 1.5 } }";
        double At(int k) => 60 + (swing * Math.Sin(k / 20.0));

        CycleResult[] results = Run(model, 600, k => [("T1", At(k)), ("T2", At(k)), ("F", 10)]);

        Assert.All(results[200..], result => Assert.Equal(isSteady, result.Steady));
        Assert.Equal(isSteady, results[^1].Reason?.Contains("T1", StringComparison.Ordinal) != true);
    }

    private static string Pipe(string equation) => $$"""
        name: pipe
        variables:
          T1: { nominal: 60, sigma: 0.1 }
          T2: { nominal: 60, sigma: 0.1 }
          F: { nominal: 10, sigma: 0.01 }
        equations:
          pipe: "{{equation}}"
        """;

    /// <summary>It moves by ten over twenty seconds, now and then.</summary>
    private static double Inlet(int second) => 60 + Math.Clamp(40 * Math.Sin((second - 400) / 160.0), -5, 5);

    private static double[] Lagged(Func<int, double> signal, int cycles, double seconds)
    {
        const int steps = 20;
        double[] lagged = [signal(0), .. new double[cycles]];
        for (int k = 1; k <= cycles; k++)
        {
            lagged[k] = lagged[k - 1];
            for (int step = 0; step < steps; step++)
            {
                double input = double.Lerp(signal(k - 1), signal(k), (step + 0.5) / steps);
                lagged[k] += (input - lagged[k]) / seconds / steps;
            }
        }

        return lagged;
    }

    /// <summary>Most values are good, and next to none of those is far from the truth.</summary>
    private static void AssertFollows(CycleResult[] results, string name, Func<int, double> truth)
    {
        CycleResult[] good = Array.FindAll(results, result => result.Of(name).Quality == Quality.Good);
        int farOff = good.Count(
            result => Math.Abs(result.Of(name).Value - truth((int)result.Cycle)) > 5 * result.Of(name).Sigma);

        Assert.InRange(good.Length, 0.8 * results.Length, results.Length);
        Assert.InRange(farOff, 0, 0.01 * good.Length);
    }

    private static CycleResult[] Run(string text, int cycles, Func<int, (string Name, double Value)[]> truth)
    {
        UnitModel model = Plants.Parse(text);
        var unit = new Unit(model);
        var random = new Random(1);
        return [.. Enumerable.Range(1, cycles).Select(k =>
        {
            double[] values = new double[model.Variables.Count];
            Array.ForEach(truth(k), tag => values[model.IndexOf(tag.Name)] = tag.Value);
            return Plants.Step(unit, model.Snapshot(model.Noisy(values, random), k));
        })];
    }
}
