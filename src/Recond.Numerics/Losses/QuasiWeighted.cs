namespace Recond.Numerics.Losses;

/// <summary>Quasi-weighted least squares: r² / (2 + c r).</summary>
public sealed class QuasiWeighted(double c = 0.89) : ILoss
{
    public bool IsConvex => true;

    public LossValue At(double r)
    {
        double d = 2 + (c * r);
        return new(r * r / d, (2 + d) / (d * d), 8 / (d * d * d));
    }
}
