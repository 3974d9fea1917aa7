using MathNet.Numerics.Distributions;
using Recond.Estimation.Alarms;
using Recond.Estimation.Results;
using Recond.Models;
using Recond.Simulation.Dynamic;
using Recond.Simulation.Plants;
using Recond.Tests.Support;

namespace Recond.Tests.Filters;

/// <summary>The stirred tank heater in closed loop, with its set points stepping between 35 and 50 degC.</summary>
public sealed class HeaterTests
{
    private const int Cycles = 2500;

    private static readonly UnitModel Heater = Plants.Load("heater");
    private static readonly int T = Heater.IndexOf("T");
    private static readonly int Gain = Heater.IndexOf("gain");

    private static readonly FilterStudy Study = new(Heater, new PlantOptions { Recording = RigNoise() }, Cycles);

    public static TheoryData<string> Methods => ["ekf", "ukf"];

    public static MatrixTheoryData<string, string> Sensors => new(["ekf", "ukf"], ["level_ma", "flow_ma", "temp_ma"]);

    [Theory]
    [MemberData(nameof(Methods))]
    public void A_healthy_heater_raises_no_alarm_and_its_temperature_beats_the_meter_and_the_linear_filter(
        string method)
    {
        FilterScore score = Run(Study, method).Score;

        Assert.InRange(score["T"].NoiseRmse, 0.19, 0.24);
        Assert.InRange(score["T"].Rmse, 0, 0.07);
        Assert.InRange(score["T"].Rmse, 0, Run(Study, "kf").Score["T"].Rmse / 2);
        Assert.InRange(score["T"].Coverage, 0.9, 1);
        Assert.InRange(score.Usable, 0.99, 1);
        Assert.Equal((0, 0), (score.Alarms, score.Failures));
    }

    [Theory]
    [InlineData("ekf", 0.9)]
    [InlineData("ekf", 1.1)]
    [InlineData("ukf", 0.9)]
    [InlineData("ukf", 1.1)]
    public void A_steam_gain_that_is_a_tenth_off_is_learnt(string method, double gain)
    {
        (FilterScore score, var cycles) = Run(Study with { Upsets = [new ParameterChange(Gain, gain)] }, method);

        Assert.InRange(score["T"].Rmse, 0, score["T"].NoiseRmse / 2);
        Assert.Equal(gain, cycles[^1].Result.Variables[Gain].Value, 0.005);
        Assert.Equal(0, score.Alarms);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void When_the_steam_gain_halves_the_filter_stops_vouching_as_soon_as_the_thermocouple_can_show_it(
        string method)
    {
        const int change = 500;
        const int deadTime = 8;
        var cycles = Run(Study with { Upsets = [new ParameterChange(Gain, 0.5, change)] }, method).Cycles;

        Assert.All(cycles.Skip(change + deadTime + 5), cycle =>
        {
            VariableResult value = cycle.Result.Variables[T];
            Assert.False(value.Quality == Quality.Good && Math.Abs(value.Value - cycle.Truth[T]) > 0.5);
        });
        Assert.True(cycles[^1].Result.Usable);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void Spikes_are_counted_and_do_little_harm(string method)
    {
        (FilterScore score, var cycles) = Run(Study with { Options = Study.Options with { SpikeRate = 0.05 } }, method);

        Assert.InRange(score["T"].Rmse, 0, 0.1);
        Assert.InRange(cycles[^1].Result.Variables[Heater.IndexOf("temp_ma")].Spikes, 0.04 * Cycles, 0.06 * Cycles);
        Assert.Equal(0, score.Alarms);
    }

    [Theory]
    [MemberData(nameof(Sensors))]
    public void A_biased_sensor_is_named_left_out_and_taken_back(string method, string sensor) =>
        AssertNamed(method, new Fault(FaultKind.Bias, Heater.IndexOf(sensor), Size: -15, First: 1000, Last: 1150));

    [Theory]
    [MemberData(nameof(Sensors))]
    public void A_frozen_sensor_is_named_left_out_and_taken_back(string method, string sensor) =>
        AssertNamed(method, new Fault(FaultKind.Frozen, Heater.IndexOf(sensor), First: 1000, Last: 1150));

    [Theory]
    [InlineData("ekf", 0.85)]
    [InlineData("ukf", 0.85)]
    [InlineData("ekf", 0.5)]
    [InlineData("ukf", 0.5)]
    public void A_sudden_loss_of_steam_is_followed_and_no_sensor_is_blamed(string method, double gain)
    {
        (FilterScore score, var cycles) =
            Run(Study with { Cycles = 1400, Upsets = [new ParameterChange(Gain, gain, First: 1000)] }, method);

        Assert.Equal(0, score.Alarms);
        Assert.Contains(cycles[1000..1060], cycle => !cycle.Result.Steady);
        Assert.All(cycles[1100..], cycle => Assert.Equal(cycle.Truth[T], cycle.Result.Variables[T].Value, 0.3));
        Assert.Equal(gain, cycles[^1].Result.Variables[Gain].Value, 0.01);
    }

    [Theory]
    [MemberData(nameof(Sensors))]
    public void A_noisy_sensor_raises_that_alarm_and_no_other(string method, string sensor)
    {
        var fault = new Fault(FaultKind.Noisy, Heater.IndexOf(sensor), Size: 8, First: 1000, Last: 1150);

        var cycles = Run(Study with { Cycles = 1400, Upsets = [fault] }, method).Cycles;

        Assert.Equal([$"noisy-{sensor}"], cycles.SelectMany(c => c.Result.Alarms).Select(alarm => alarm.Id).Distinct());
        Assert.True(cycles[^1].Result is { Usable: true, Alarms: [] });
    }

    [Fact]
    public void What_the_linear_filter_marks_good_is_as_near_as_it_says()
    {
        var good = Run(Study, "kf").Cycles.Where(cycle => cycle.Result.Variables[T].Quality == Quality.Good).ToList();

        Assert.NotEmpty(good);
        Assert.All(good, c => Assert.Equal(c.Truth[T], c.Result.Variables[T].Value, 5 * c.Result.Variables[T].Sigma));
    }

    private static void AssertNamed(string method, Fault fault)
    {
        var cycles = Run(Study with { Cycles = 1400, Upsets = [fault] }, method).Cycles;

        string id = $"{fault.Kind.Word()}-{Heater.Variables[fault.Variable].Name}";
        Assert.Equal(
            [(AlarmChange.Raised, id), (AlarmChange.Cleared, id)],
            cycles.SelectMany(cycle => cycle.Result.Events)
                .Where(change => change.Change != AlarmChange.Updated)
                .Select(change => (change.Change, change.Alarm.Id)));
        Assert.Equal(id, cycles[1040].Result.Alarms.Single().Id);
        Assert.NotEqual(Quality.Good, cycles[1140].Result.Variables[fault.Variable].Quality);
        Assert.All(
            cycles.Where(cycle => cycle.Result.Variables[T].Quality == Quality.Good).Skip(100),
            cycle => Assert.Equal(cycle.Truth[T], cycle.Result.Variables[T].Value, 0.4));
        Assert.True(cycles[^1].Result.Usable);
    }

    private static (FilterScore Score, List<(IReadOnlyList<double> Truth, CycleResult Result)> Cycles) Run(
        FilterStudy study, string method)
    {
        List<(IReadOnlyList<double>, CycleResult)> cycles = [];
        FilterScore score = study.Run(
            method, (_, cycle, result) => cycles.Add((cycle.Truth, result)), TestContext.Current.CancellationToken);
        return (score, cycles);
    }

    /// <summary>Noise like the real rig's: a cold valve that hunts, and a thermocouple whose noise lingers.</summary>
    private static NoiseRecording RigNoise()
    {
        var random = new Random(1);
        return new NoiseRecording(new Dictionary<string, double[]>
        {
            ["level_ma"] = Coloured(0.029, 0),
            ["temp_ma"] = Coloured(0.033, 0.59),
            ["v"] = [.. Enumerable.Range(0, Cycles).Select(t => 0.085 * Math.Sqrt(2) * Math.Sin(Math.Tau * t / 39))],
        });

        double[] Coloured(double sigma, double rho)
        {
            double last = 0;
            return [.. Normal.Samples(random, 0, sigma * Math.Sqrt(1 - (rho * rho)))
                .Take(Cycles).Select(shock => last = (rho * last) + shock)];
        }
    }
}
