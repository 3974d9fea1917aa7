using System.Globalization;
using System.Text;
using MathNet.Numerics.LinearAlgebra;
using Recond.Models;

namespace Recond.Tests.Support;

/// <summary>
/// A seeded linear plant: a flow network that may fall into parts, with unmeasured and stopped streams, and at times
/// an overall balance, a repeated one, and equations with other coefficients than 1.
/// </summary>
internal sealed record RandomPlant(
    Matrix<double> A, Vector<double> B, double[] Truth, double[] Sigmas, double[] Readings)
{
    public double[] Min { get; init; } = [.. Truth.Select(_ => double.NegativeInfinity)];

    public double[] Max { get; init; } = [.. Truth.Select(_ => double.PositiveInfinity)];

    public (int First, int Second, double Coefficient)[] Correlations { get; init; } = [];

    public int Count => Truth.Length;

    public static RandomPlant Generate(int seed, double unmeasured = 0.3)
    {
        var random = new Random(seed);
        int nodes = random.Next(1, 14);
        int streams = nodes + random.Next(1, 2 * nodes + 2);
        Matrix<double> a = Matrix<double>.Build.Dense(nodes + 1, streams);
        for (int j = 0; j < streams; j++)
        {
            // The extra node is the environment; its row, where it is kept, is the overall balance.
            int from = random.Next(nodes + 1);
            (a[from, j], a[(from + random.Next(1, nodes + 1)) % (nodes + 1), j]) = (-1, 1);
        }

        List<Vector<double>> rows = [.. a.EnumerateRows().Take(nodes + random.Next(2))];
        for (int extra = random.Next(-2, 4); extra > 0; extra--)
        {
            rows.Add(Vector<double>.Build.Dense(streams, _ => random.Next(5) == 0 ? random.Between(-2, 2) : 0));
        }

        if (random.Next(4) == 0)
        {
            rows.Add((0.3 * rows[random.Next(rows.Count)]) + (1.7 * rows[random.Next(rows.Count)]));
        }

        a = Matrix<double>.Build.DenseOfRowVectors(rows.Where(row => row.L1Norm() > 0));
        double[] truth =
            [.. Enumerable.Range(0, streams).Select(_ => random.Next(8) == 0 ? 0 : random.Between(1, 100))];
        double[] sigmas = [.. truth.Select(
            (_, j) => j > 0 && random.NextDouble() < unmeasured ? 0 : Math.Pow(10, random.Between(-1.5, 0.7)))];
        double[] readings =
            [.. truth.Select((value, j) => sigmas[j] > 0 ? value + (sigmas[j] * random.Normal()) : double.NaN)];
        return new RandomPlant(a, a * Vector<double>.Build.Dense(truth), truth, sigmas, readings);
    }

    /// <summary>
    /// The same plant with its variables in another order and in other units, and its equations rescaled.
    /// </summary>
    public RandomPlant Recast(int[] order, double[] units, double[] rowUnits) => new(
        Matrix<double>.Build.Dense(A.RowCount, Count, (i, k) => A[i, order[k]] * rowUnits[i] / units[k]),
        Vector<double>.Build.Dense(B.Count, i => B[i] * rowUnits[i]),
        [.. order.Select((j, k) => Truth[j] * units[k])],
        [.. order.Select((j, k) => Sigmas[j] * units[k])],
        [.. order.Select((j, k) => Readings[j] * units[k])]);

    public UnitModel Model()
    {
        var text = new StringBuilder("name: random\nvariables:\n");
        IFormatProvider plain = CultureInfo.InvariantCulture;
        for (int j = 0; j < Count; j++)
        {
            (string Key, double Value)[] keys =
                [("sigma", Sigmas[j] > 0 ? Sigmas[j] : double.NaN), ("min", Min[j]), ("max", Max[j])];
            IEnumerable<string> given = keys.Where(key => double.IsFinite(key.Value))
                .Select(key => string.Create(plain, $"{key.Key}: {key.Value:R}"));
            text.AppendLine(plain, $"  x{j}: {{ {string.Join(", ", given)} }}");
        }

        text.AppendLine("equations:");
        for (int i = 0; i < A.RowCount; i++)
        {
            // The constant is written as its terms, so that dependent equations agree to rounding.
            IEnumerable<string> terms = Enumerable.Range(0, Count).Where(j => A[i, j] != 0)
                .Select(j => string.Create(plain, $"{A[i, j]:R}*(x{j} - {Truth[j]:R})"));
            text.AppendLine(plain, $"  e{i}: {string.Join(" + ", terms)} = 0");
        }

        text.AppendLine("correlations:");
        foreach ((int first, int second, double coefficient) in Correlations)
        {
            text.AppendLine(plain, $"  - [x{first}, x{second}, {coefficient:R}]");
        }

        return Plants.Parse(text.ToString());
    }
}
