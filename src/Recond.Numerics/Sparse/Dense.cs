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
