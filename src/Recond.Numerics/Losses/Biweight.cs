namespace Recond.Numerics.Losses;

/// <summary>Tukey's c²/6 (1 - (1 - (r/c)²)³), constant beyond c, where a residual has no influence at all.</summary>
public sealed class Biweight(double c = Biweight.Tuning) : ILoss
{
    /// <summary>95 % efficiency for normal noise.</summary>
    public const double Tuning = 4.68;

    public bool IsConvex => false;

    public (double First, double Second) CutPoints => (c / Math.Sqrt(5), c * Math.Sqrt(0.6));

    public LossValue At(double r)
    {
        double u = Math.Min(r * r / (c * c), 1);
        return new(c * c / 6 * u * (3 - (u * (3 - u))), (1 - u) * (1 - u), (1 - u) * (1 - (5 * u)));
    }
}
