using System.Numerics;
using Recond.Estimation.Horizons;
using Recond.Models;
using Recond.Numerics;
using Recond.Numerics.Location;

namespace Recond.Estimation.Steadiness;

/// <summary>
/// Tells whether many tags have moved at once, as they do when the load changes. For the newest 1, 2, 4 and 8 cycles
/// it compares each tag's samples with its older ones, clipped so that a few spikes cannot pass for a crowd. The sum
/// of those shifts sees tags that move the same way, and the sum of their squares those that do not.
/// </summary>
internal sealed class CrowdTest
{
    private const int Spans = 4;
    private const int Deepest = 32;
    private const double Clip = 3;
    private const double SumLimit = 4;

    /// <summary>With thousands of tags any shift is significant. Below these means it is not worth a restart.</summary>
    private const double LeastShift = 0.35;
    private const double LeastSquare = 1.6;

    /// <summary>
    /// A plant that never rests has that taken for its noise, but only up to this factor in variance.
    /// </summary>
    private const double MostRestless = 9;

    private readonly double _squaresLimit;
    private readonly double[] _summed;
    private readonly Totals[] _totals = new Totals[Spans];

    private double _sumVariance = 1;
    private double _meanSquare = 1;
    private double _lastSum;
    private long _cycles;

    public CrowdTest(UnitModel model, Horizon horizon)
    {
        int meters = horizon.Meters.Length;
        _squaresLimit = Math.Max(LeastSquare, Limits.ChiSquare(meters, 1e-6) / meters);

        // It is the flows that follow the load. Temperatures that stay would only water their sum down.
        HashSet<int> flows = [.. model.Nodes.SelectMany(node => node.In.Concat(node.Out))];
        flows.RemoveWhere(j => !model.Variables[j].IsMeasured);
        _summed = [.. Enumerable.Range(0, horizon.Evidence.Samples.Width)
            .Select(j => flows.Count < 3 || flows.Contains(j) ? 1.0 : 0)];
    }

    /// <summary>How many of the newest cycles belong to a new state; 0 if there is none.</summary>
    /// <param name="perSigma">1 over each tag's scatter; 0 for one that has no say.</param>
    public int Run(Evidence evidence, ReadOnlySpan<double> perSigma)
    {
        Array.Clear(_totals);
        for (int first = 0; first < evidence.Samples.Width; first += Vector<double>.Count)
        {
            AddTags(evidence, first, new Vector<double>(perSigma[first..]));
        }

        (int newest, double strongest) = (0, 1);
        for (int span = Spans - 1; span >= 0; span--)
        {
            double tags = Vector.Sum(_totals[span].Tags);
            if (tags == 0)
            {
                continue;
            }

            double terms = Math.Max(1, Vector.Sum(_totals[span].Terms));
            double sum = Vector.Sum(_totals[span].Sum) / Math.Sqrt(terms);
            double meanSquare = Vector.Sum(_totals[span].Squares) / tags;
            double limit = Math.Max(SumLimit * Math.Sqrt(Math.Max(1, _sumVariance)), LeastShift * Math.Sqrt(terms));
            double squaresLimit = Math.Max(_squaresLimit, 1 + (30 / tags)) * Math.Max(1, _meanSquare);
            double strength = Math.Max(Math.Abs(sum) / limit, Math.Sqrt(meanSquare / squaresLimit));
            (newest, strongest) = strength > strongest ? (1 << span, strength) : (newest, strongest);
            if (span == 0)
            {
                Learn(sum, meanSquare);
            }
        }

        return newest;
    }

    private static Vector<double> VarianceOfMean(Vector<double> n) =>
        Vector.Create(ColouredNoise.Redundancy) / (n + Vector.Create(ColouredNoise.Redundancy - 1));

    private void AddTags(Evidence evidence, int first, Vector<double> perSigma)
    {
        SampleGrid grid = evidence.Samples;
        var centre = new Vector<double>(evidence.Locations[first..]);
        var summed = new Vector<double>(_summed, first);
        Span<(Vector<double> Sum, Vector<double> Count)> newer = stackalloc (Vector<double>, Vector<double>)[Spans];
        (Vector<double> sum, Vector<double> count) = (default, default);
        for (int age = 0; age < Math.Min(grid.Depth, Deepest); age++)
        {
            Vector<double> shift = (grid.Load(evidence.RowAged(age), first) - centre) * perSigma;
            Vector<double> counts = Vector.AndNot(Vector.GreaterThan<double>(perSigma, default), Vector.IsNaN(shift));
            sum += Vector.ClampNative(shift, Vector.Create(-Clip), Vector.Create(Clip)) & counts;
            count += Vector<double>.One & counts;
            if (BitOperations.IsPow2(age + 1) && age < 1 << (Spans - 1))
            {
                newer[BitOperations.Log2((uint)age + 1)] = (sum, count);
            }
        }

        for (int span = 0; span < Spans; span++)
        {
            (Vector<double> newSum, Vector<double> n) = newer[span];
            Vector<double> m = count - n;
            Vector<double> counts = Vector.GreaterThan<double>(n * m, default);
            Vector<double> z = ((newSum / n) - ((sum - newSum) / m))
                / Vector.SquareRoot(VarianceOfMean(n) + VarianceOfMean(m)) & counts;
            _totals[span].Sum += z * summed;
            _totals[span].Terms += summed & counts;
            _totals[span].Squares += z * z;
            _totals[span].Tags += Vector<double>.One & counts;
        }
    }

    /// <summary>From the change between cycles, which a ramp does not reach and a step reaches only once.</summary>
    private void Learn(double sum, double meanSquare)
    {
        double rate = 1 / Math.Min(++_cycles + 10.0, 100);
        double variance = Math.Min((sum - _lastSum) * (sum - _lastSum) / 1.5, 6 * Math.Max(1, _sumVariance));
        _sumVariance = Math.Min(MostRestless, _sumVariance + (rate * (variance - _sumVariance)));
        _meanSquare += rate * (Math.Min(meanSquare, 3) - _meanSquare);
        _lastSum = sum;
    }

    private record struct Totals(Vector<double> Sum, Vector<double> Terms, Vector<double> Squares, Vector<double> Tags);
}
