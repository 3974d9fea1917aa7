using Recond.Estimation.Calibration;
using Recond.Models;
using Recond.Testing;
using Recond.Tests.Support;

namespace Recond.Tests.Files;

public sealed class CalibrateTests
{
    private const string Yaml = "name: one\nvariables:\n  F: { sigma: 99 }\n";

    [Theory]
    [InlineData(0.5, 0.02, 100)]
    [InlineData(0.5, 0.05, 15)]
    [InlineData(0, 0.02, 15)]
    public void Sigma_is_within_a_tenth_despite_spikes_load_moves_and_correlation(double rho, double spikes, int seeds)
    {
        double[] errors =
            [.. Enumerable.Range(1, seeds).Select(seed => Calibrate(History(seed, rho, spikes)).Sigma - 1)];

        TestContext.Current.TestOutputHelper?.WriteLine($"From {errors.Min():P1} to {errors.Max():P1}");
        Assert.All(errors, error => Assert.InRange(error, -0.1, 0.1));
    }

    [Fact]
    public void A_history_too_long_to_keep_is_sampled() =>
        Assert.InRange(Calibrate(History(1, 0.5, 0.02, count: 50_000)).Sigma, 0.95, 1.05);

    [Theory]
    [InlineData("frozen: it reads 5", double.NaN)]
    [InlineData("frozen at 5 for 400 readings", 1)]
    [InlineData("quantised in steps of 2", 1.155)]
    [InlineData("repeat", 1)]
    [InlineData("interpolated", double.NaN)]
    [InlineData("too few", double.NaN)]
    public void A_tag_that_hides_its_noise_gets_a_note(string note, double sigma)
    {
        double[] y = History(1, 0, 0);
        MeterNoise found = Calibrate(y.Select((value, t) => note switch
        {
            "frozen: it reads 5" => 5,
            "frozen at 5 for 400 readings" => t is >= 500 and < 900 ? 5 : value,
            "quantised in steps of 2" => 2 * Math.Round(value / 2),
            "repeat" => y[t / 2 * 2],
            "interpolated" => double.Lerp(y[t / 8], y[(t / 8) + 1], t % 8 / 8.0),
            _ => t < 20 ? value : double.NaN,
        }));

        Assert.Contains(note, Assert.Single(found.Notes));
        Near.Equal(sigma, found.Sigma, 0.12);
    }

    [Fact]
    public async Task The_output_is_YAML_of_a_model_in_engineering_units()
    {
        using var folder = new ScratchFolder();
        string rows = string.Concat(History(1, 0, 0).Select((value, t) => t % 3 == 0 ? "-9999\n" : $"{value}\n"));
        string model = Yaml.Replace("99", "99, scale: 0.1, offset: 5, sentinels: [-9999]");

        Cli run = await Cli.Run("calibrate", folder.Write("m.yaml", model), folder.Write("r.csv", "F\n" + rows));

        Near.Equal(0.1, Plants.Parse("name: pasted\n" + run.Out).Variables[0].Noise.At(1), 0.01);
    }

    /// <summary>Noise of sigma 1 and spikes of 5 to 20, on a load that steps or ramps every 200 samples.</summary>
    private static double[] History(int seed, double rho, double spikes, int count = 2000)
    {
        var random = new Random(seed);
        (double noise, double from, double to, int ramp) = (random.Normal(), 100, 100, 1);
        double[] y = new double[count];
        for (int t = 0; t < count; t++)
        {
            if (t % 200 == 0)
            {
                (from, to, ramp) = (to, random.Between(70, 130), random.GetItems([1, 20, 100], 1)[0]);
            }

            noise = (rho * noise) + (Math.Sqrt(1 - (rho * rho)) * random.Normal());
            double spike = random.NextDouble() < spikes ? random.Between(5, 20) * Math.Sign(random.Normal()) : 0;
            y[t] = double.Lerp(from, to, Math.Min(1, ((t % 200) + 1.0) / ramp)) + noise + spike;
        }

        return y;
    }

    private static MeterNoise Calibrate(IEnumerable<double> readings)
    {
        UnitModel model = Plants.Parse(Yaml);
        var calibrator = new Calibrator(model);
        foreach ((int t, double reading) in readings.Index())
        {
            calibrator.Add(model.Snapshot([reading], t));
        }

        return Assert.Single(calibrator.Finish());
    }
}
