namespace Recond.Models.Equations;

/// <summary>A piecewise linear function. Beyond its first and last point the end segments carry on.</summary>
/// <param name="xs">At least two, rising.</param>
internal sealed class Table(double[] xs, double[] ys)
{
    public IReadOnlyList<double> Points => xs;

    public double ValueAt(double x)
    {
        int i = Segment(x);
        return ys[i] + (Slope(i) * (x - xs[i]));
    }

    /// <summary>At a point of the table, the slope to its right.</summary>
    public double SlopeAt(double x) => Slope(Segment(x));

    private double Slope(int i) => (ys[i + 1] - ys[i]) / (xs[i + 1] - xs[i]);

    private int Segment(double x)
    {
        int found = xs.AsSpan().BinarySearch(x);
        return Math.Clamp(found >= 0 ? found : ~found - 1, 0, xs.Length - 2);
    }
}
