using Recond.Models;
using Recond.Simulation.Moving;
using Recond.Simulation.Plants;
using Recond.Tests.Support;

namespace Recond.Tests.Simulation.Moving;

/// <summary>Small plants, and short ways to run one and look at what it did.</summary>
internal static class Runs
{
    /// <summary>One vessel between two meters.</summary>
    public const string Drum = """
        name: drum
        variables:
          feed: { nominal: 100, sigma: 0.5 }
          draw: { nominal: 100, sigma: 0.5 }
        nodes:
          drum: { in: [feed], out: [draw] }
        """;

    public const string Split = """
        name: split
        variables:
          feed: { nominal: 100, sigma: 0.5 }
          main: { nominal: 70, sigma: 0.5 }
          side: { nominal: 30, sigma: 0.5 }
        nodes:
          tee: { in: [feed], out: [main, side] }
        """;

    public static MovingPlantOptions Still => MovingPlantOptions.Still;

    public static MovingPlant Plant(string yaml, MovingPlantOptions options) => new(Plants.Parse(yaml), options);

    public static PlantCycle[] Run(this IPlant plant, int cycles, params IUpset[] upsets)
    {
        Array.ForEach(upsets, plant.Add);
        return [.. Enumerable.Range(0, cycles).Select(_ => plant.Step())];
    }

    public static double[] Truth(this PlantCycle[] run, int variable) => [.. run.Select(c => c.Truth[variable])];

    public static double[] Truth(this PlantCycle[] run, IPlant plant, string variable) =>
        run.Truth(plant.Model.IndexOf(variable));

    public static double[] Readings(this PlantCycle[] run, int variable) => [.. run.Select(c => c.Readings[variable])];

    public static double[] Errors(this PlantCycle[] run, int variable) =>
        [.. run.Select(cycle => cycle.Readings[variable] - cycle.Truth[variable])];

    public static UnitModel Every(this UnitModel model, double seconds) =>
        model with { Cycle = TimeSpan.FromSeconds(seconds) };

    /// <summary>The integral of values a second apart, by the trapezoid rule.</summary>
    public static double Integral(this IEnumerable<double> values) =>
        values.Zip(values.Skip(1), (a, b) => (a + b) / 2).Sum();

    public static double Deviation(this double[] values) => Math.Sqrt(values.Autocovariance(0));

    public static double Autocorrelation(this double[] values, int lag) =>
        values.Autocovariance(lag) / values.Autocovariance(0);

    public static void AllNear(IEnumerable<double> expected, IEnumerable<double> actual, double tolerance)
    {
        Assert.Equal(expected.Count(), actual.Count());
        foreach ((int k, (double wanted, double found)) in expected.Zip(actual).Index())
        {
            if (!(Math.Abs(wanted - found) <= tolerance))
            {
                Near.Equal(wanted, found, tolerance, $"sample {k}");
            }
        }
    }

    private static double Autocovariance(this double[] values, int lag)
    {
        double mean = values.Average();
        return values.Zip(values.Skip(lag), (a, b) => (a - mean) * (b - mean)).Average();
    }
}
