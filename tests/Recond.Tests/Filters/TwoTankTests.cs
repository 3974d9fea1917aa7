using Recond.Estimation.Alarms;
using Recond.Estimation.Cycles;
using Recond.Estimation.Results;
using Recond.Models;
using Recond.Tests.Support;

namespace Recond.Tests.Filters;

/// <summary>Two tanks in series with a metered feed, against a plant that is integrated here in small steps.</summary>
public sealed class TwoTankTests
{
    private const int Cycles = 800;

    [Theory]
    [InlineData("ekf")]
    [InlineData("ukf")]
    public void An_output_with_an_input_in_its_formula_has_that_inputs_error(string method)
    {
        double[] errors = [.. Run(method, feed: _ => 1)[50..].Select(cycle => cycle.Error("net"))];

        Assert.InRange(Math.Sqrt(errors.Average(error => error * error)), 0.85, 1.15);
    }

    [Theory]
    [InlineData("ekf")]
    [InlineData("ukf")]
    public void Tanks_that_run_dry_and_fill_again_raise_no_alarm(string method)
    {
        Cycle[] cycles = Run(method, feed: k => k is > 200 and < 500 ? 0 : 1);

        Assert.Empty(cycles.SelectMany(cycle => cycle.Result.Events));
        Assert.All(cycles[50..], cycle => Near.Equal(cycle.Truth["h2"], cycle.Result.Of("h2").Value, 0.02));
        Assert.True(cycles[^1].Result.Usable);
    }

    [Fact]
    public void A_spike_in_an_input_is_not_blamed_on_a_sensor()
    {
        Cycle[] cycles = Run("ekf", feed: _ => 1, feedError: k => k % 200 == 100 ? 3 : 0);

        Assert.Empty(cycles.SelectMany(cycle => cycle.Result.Events));
        Assert.All(cycles.Where(cycle => cycle.Result.Usable), cycle => Assert.InRange(cycle.Error("h1"), -5, 5));
        Assert.True(cycles.Count(cycle => cycle.Result.Usable) > 0.85 * Cycles);
    }

    [Fact]
    public void A_lasting_disagreement_is_one_alarm_and_nothing_is_usable_until_it_ends()
    {
        Cycle[] cycles = Run("ekf", feed: _ => 1, feedError: k => k is > 100 and < 500 ? 0.2 : 0);

        Assert.Equal(2, cycles.Sum(cycle => cycle.Result.Events.Count));
        Assert.All(cycles[200..500], c => Assert.True(c.Result is { Usable: false, Alarms: [{ Id: "solver" }] }));
        Assert.True(cycles[^1].Result is { Usable: true, Alarms: [] });
    }

    [Fact]
    public void The_linear_filter_is_usable_at_its_nominal_point_and_says_when_it_is_too_far_from_it()
    {
        Cycle[] cycles = Run("kf", feed: k => 1 + (0.6 * Math.Clamp((k - 200) / 400.0, 0, 1)));

        Assert.All(cycles[50..200], cycle => Assert.True(cycle.Result.Usable));
        Assert.All(cycles[600..], cycle => Assert.False(cycle.Result.Usable));
        Assert.InRange(WorstGood(cycles, "h1", "h2", "out"), 0, 4.5);
    }

    [Theory]
    [InlineData("h1", 5)]
    [InlineData("h2", 10)]
    [InlineData("out", 30)]
    public void A_noisy_sensor_is_named_left_out_and_taken_back(string sensor, double times)
    {
        var random = new Random(3);
        Cycle[] cycles = Run("ekf", feed: _ => 1, fault: (k, name, reading) =>
            reading + (name == sensor && k is >= 200 and < 500 ? 0.01 * times * random.Normal() : 0));

        Assert.Equal([$"noisy-{sensor}"], Raised(cycles));
        Assert.All(cycles[280..500], cycle => Assert.Single(cycle.Result.Alarms));
        Assert.InRange(WorstGood(cycles, "h1", "h2"), 0, 4.5);
        Assert.True(cycles[^1].Result is { Usable: true, Alarms: [] });
    }

    [Theory]
    [InlineData("h2")]
    [InlineData("out")]
    public void A_slow_drift_casts_doubt_and_raises_an_alarm_that_singles_out_no_sensor(string sensor)
    {
        Cycle[] cycles = Run("ekf", feed: _ => 1, fault: (k, name, reading) =>
            reading + (name == sensor ? 1e-4 * Math.Max(0, k - 200) : 0));

        Assert.StartsWith("drift-", Raised(cycles)[0], StringComparison.Ordinal);
        Assert.Contains(sensor, cycles.SelectMany(cycle => cycle.Result.Alarms).First().Suspects);
        Assert.All(cycles[450..], cycle => Assert.False(cycle.Result.Usable));
    }

    [Fact]
    public void A_frozen_input_is_named_and_nothing_is_usable_until_it_moves()
    {
        Cycle[] cycles = Run("ekf", feed: _ => 1, fault: (k, name, reading) =>
            name == "q" && k is >= 200 and < 300 ? 1.002 : reading);

        Assert.Equal(["frozen-q"], Raised(cycles));
        Assert.All(cycles[212..300], cycle => Assert.False(cycle.Result.Usable));
        Assert.True(cycles[^1].Result is { Usable: true, Alarms: [] });
    }

    private static string[] Raised(Cycle[] cycles) => [.. cycles.SelectMany(cycle => cycle.Result.Events)
        .Where(change => change.Change == AlarmChange.Raised).Select(change => change.Alarm.Id)];

    private static double WorstGood(Cycle[] cycles, params string[] names) => names.Max(name => cycles
        .Where(cycle => cycle.Result.Of(name).Quality == Quality.Good).Max(cycle => Math.Abs(cycle.Error(name))));

    private static Cycle[] Run(
        string method,
        Func<int, double> feed,
        Func<int, double>? feedError = null,
        Func<int, string, double, double>? fault = null)
    {
        UnitModel model = Plants.Parse($$"""
            name: two-tanks
            method: {{method}}
            states:
              h1: { derivative: (q - sqrt(h1))/20, nominal: 1, noise: 5e-4, min: 0, sigma: 0.01 }
              h2: { derivative: (sqrt(h1) - sqrt(h2))/30, nominal: 1, noise: 5e-4, min: 0, sigma: 0.01 }
            inputs:
              q: { nominal: 1, sigma: 0.02 }
            outputs:
              out: { formula: sqrt(h2), sigma: 0.01 }
              net: { formula: q - sqrt(h2) }
            """);
        (var unit, var random, double h1, double h2) = (new Unit(model), new Random(2), 1.0, 1.0);
        return [.. Enumerable.Range(0, Cycles).Select(k =>
        {
            double[] readings = model.Noisy([h1, h2, feed(k) + (feedError?.Invoke(k) ?? 0), Math.Sqrt(h2), 0], random);
            readings = [.. readings.Select((value, j) => fault?.Invoke(k, model.Variables[j].Name, value) ?? value)];
            var cycle = new Cycle(
                Plants.Step(unit, model.Snapshot(readings, k)),
                new() { ["h1"] = h1, ["h2"] = h2, ["out"] = Math.Sqrt(h2), ["net"] = feed(k) - Math.Sqrt(h2) });
            for (int step = 0; step < 100; step++)
            {
                h2 = Math.Max(0, h2 + (0.01 * (Math.Sqrt(h1) - Math.Sqrt(h2)) / 30));
                h1 = Math.Max(0, h1 + (0.01 * (feed(k) - Math.Sqrt(h1)) / 20));
            }

            return cycle;
        })];
    }

    private sealed record Cycle(CycleResult Result, Dictionary<string, double> Truth)
    {
        /// <summary>In the sigmas that the result states.</summary>
        public double Error(string name) => (Result.Of(name).Value - Truth[name]) / Result.Of(name).Sigma;
    }
}
