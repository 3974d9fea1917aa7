using System.Numerics;
using System.Runtime.InteropServices;

namespace Recond.Numerics.Sparse;

/// <summary>The vector kernels for the dense stretches of a sparse factor.</summary>
internal static class Dense
{
    /// <summary>y -= factor x.</summary>
    public static void Subtract(Span<double> y, double factor, ReadOnlySpan<double> x)
    {
        Span<Vector<double>> ys = MemoryMarshal.Cast<double, Vector<double>>(y);
        ReadOnlySpan<Vector<double>> xs = MemoryMarshal.Cast<double, Vector<double>>(x)[..ys.Length];
        for (int i = 0; i < ys.Length; i++)
        {
            ys[i] -= factor * xs[i];
        }

        for (int i = ys.Length * Vector<double>.Count; i < y.Length; i++)
        {
            y[i] -= factor * x[i];
        }
    }

    /// <summary>
    /// Sets y to a weighted sum of stretches of <paramref name="x"/> that are as long as y and end where given.
    /// </summary>
    public static void Combine(
        Span<double> y, ReadOnlySpan<double> weights, ReadOnlySpan<double> x, ReadOnlySpan<int> ends)
    {
        int lanes = Vector<double>.Count;
        weights = weights[..ends.Length];
        int i = 0;

        // Four sums at a time hide the latency of adding.
        for (; i + (4 * lanes) <= y.Length; i += 4 * lanes)
        {
            Vector<double> a = default, b = default, c = default, d = default;
            for (int j = 0, back = y.Length - i; j < ends.Length; j++)
            {
                ReadOnlySpan<double> part = x.Slice(ends[j] - back, 4 * lanes);
                var weight = new Vector<double>(weights[j]);
                a += weight * new Vector<double>(part);
                b += weight * new Vector<double>(part[lanes..]);
                c += weight * new Vector<double>(part[(2 * lanes)..]);
                d += weight * new Vector<double>(part[(3 * lanes)..]);
            }

            a.CopyTo(y[i..]);
            b.CopyTo(y[(i + lanes)..]);
            c.CopyTo(y[(i + (2 * lanes))..]);
            d.CopyTo(y[(i + (3 * lanes))..]);
        }

        // The last vector overlaps the one before, so only a y that is shorter than a vector is left to scalars.
        for (; i < y.Length && y.Length >= lanes; i += lanes)
        {
            Vector<double> sum = default;
            int back = Math.Max(y.Length - i, lanes);
            for (int j = 0; j < ends.Length; j++)
            {
                sum += weights[j] * new Vector<double>(x.Slice(ends[j] - back, lanes));
            }

            sum.CopyTo(y[^back..]);
        }

        for (; i < y.Length; i++)
        {
            double sum = 0;
            for (int j = 0, back = y.Length - i; j < ends.Length; j++)
            {
                sum += weights[j] * x[ends[j] - back];
            }

            y[i] = sum;
        }
    }

    public static double Dot(ReadOnlySpan<double> x, ReadOnlySpan<double> y)
    {
        ReadOnlySpan<Vector<double>> xs = MemoryMarshal.Cast<double, Vector<double>>(x);
        ReadOnlySpan<Vector<double>> ys = MemoryMarshal.Cast<double, Vector<double>>(y)[..xs.Length];
        Vector<double> sums = Vector<double>.Zero;
        for (int i = 0; i < xs.Length; i++)
        {
            sums += xs[i] * ys[i];
        }

        double sum = Vector.Sum(sums);
        for (int i = xs.Length * Vector<double>.Count; i < x.Length; i++)
        {
            sum += x[i] * y[i];
        }

        return sum;
    }
}
