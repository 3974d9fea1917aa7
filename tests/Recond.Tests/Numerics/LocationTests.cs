using MathNet.Numerics.Statistics;
using Recond.Numerics.Location;
using Recond.Tests.Support;

namespace Recond.Tests.Numerics;

/// <summary>The vector kernels against scalar twins, on a number of tags that fills no whole vector.</summary>
public sealed class LocationTests
{
    private const int Tags = 37;

    public static TheoryData<int> Depths => [1, 2, 3, 10, 33, 255, 256, 257, 2000];

    [Fact]
    public void Medians_and_counts_are_those_of_a_plain_sort_at_every_depth()
    {
        foreach (int depth in Enumerable.Range(1, 260).Append(10_000))
        {
            var horizon = new RandomHorizon(depth);

            Assert.Equal(horizon.Samples.Select(samples => (double)samples.Length), horizon.Counts[..Tags]);
            Assert.All(horizon.Samples, (samples, tag) =>
                Near.Equal(samples.Median(), horizon.Centres[tag], 1e-9 * horizon.Sigmas[tag], $"depth {depth}"));
        }
    }

    [Theory]
    [MemberData(nameof(Depths))]
    public void Means_are_those_of_the_samples_present(int depth)
    {
        var horizon = new RandomHorizon(depth);

        Locations.Mean(horizon.Grid, horizon.Counts, horizon.Centres);

        Assert.All(horizon.Samples, (samples, tag) =>
            Near.Equal(samples.Mean(), horizon.Centres[tag], 1e-9 * horizon.Sigmas[tag]));
    }

    [Theory]
    [MemberData(nameof(Depths))]
    public void Biweight_locations_are_those_of_scalar_reweighting(int depth)
    {
        var horizon = new RandomHorizon(depth);
        double[] inliers = new double[horizon.Grid.Width];

        Locations.Biweight(horizon.Grid, horizon.Sigmas, horizon.Centres, inliers);

        Assert.All(horizon.Samples, (samples, tag) =>
        {
            double sigma = horizon.Sigmas[tag];
            double expected = Reweight(samples, sigma);
            Near.Equal(expected, horizon.Centres[tag], 1e-4 * sigma);
            Assert.Equal(samples.Count(sample => Math.Abs(sample - expected) < 0.83 * 4.68 * sigma), inliers[tag]);
        });
    }

    [Fact]
    public void A_sample_as_large_as_a_double_moves_no_biweight_location()
    {
        var grid = new SampleGrid(tags: 1, depth: 4);
        (grid[0, 0], grid[1, 0], grid[2, 0], grid[3, 0]) = (9, double.MaxValue, 10, 11);
        (double[] centres, double[] counts) = (new double[grid.Width], new double[grid.Width]);

        new Medians(depth: 4).Compute(grid, centres, counts);
        Locations.Biweight(grid, [.. centres.Select(_ => 1.0)], centres, counts);

        Near.Equal(10, centres[0], 1e-6);
        Assert.Equal(3, counts[0]);
    }

    private static double Reweight(double[] samples, double sigma)
    {
        double location = samples.Median();
        for (int iteration = 0; iteration < 10_000; iteration++)
        {
            (double pull, double total) = (0, 0);
            foreach (double sample in samples)
            {
                double u = (sample - location) / (4.68 * sigma);
                double weight = Math.Abs(u) < 1 ? (1 - (u * u)) * (1 - (u * u)) : 0;
                (pull, total) = (pull + (weight * (sample - location)), total + weight);
            }

            if (Math.Abs(pull) <= 1e-9 * sigma * total)
            {
                break;
            }

            location += pull / total;
        }

        return location;
    }

    /// <summary>Tags of any size, with spikes and from none to all samples missing, and their medians.</summary>
    private sealed class RandomHorizon
    {
        public RandomHorizon(int depth)
        {
            var random = new Random(depth);
            Grid = new SampleGrid(Tags, depth);
            (Centres, Counts, Sigmas) = (new double[Grid.Width], new double[Grid.Width], new double[Grid.Width]);
            for (int tag = 0; tag < Tags; tag++)
            {
                Sigmas[tag] = Math.Pow(10, random.Between(-6, 6));
                (double level, double missing) = (random.Between(-1000, 1000), tag % 5 / 4.0);
                for (int row = 0; row < depth; row++)
                {
                    double error = random.Normal() * (random.Next(10) == 0 ? 10 : 1);
                    Grid[row, tag] = random.NextDouble() < missing ? double.NaN : (level + error) * Sigmas[tag];
                }

                Samples.Add([.. Enumerable.Range(0, depth).Select(row => Grid[row, tag]).Where(double.IsFinite)]);
            }

            new Medians(depth).Compute(Grid, Centres, Counts);
        }

        public SampleGrid Grid { get; }

        public List<double[]> Samples { get; } = [];

        public double[] Centres { get; }

        public double[] Counts { get; }

        public double[] Sigmas { get; }
    }
}
