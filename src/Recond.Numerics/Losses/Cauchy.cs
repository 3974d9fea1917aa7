namespace Recond.Numerics.Losses;

/// <summary>c²/2 ln(1 + (r/c)²).</summary>
public sealed class Cauchy(double c = 2.3849) : ILoss
{
    public bool IsConvex => false;

    public (double First, double Second) CutPoints => (c, c * Math.Sqrt(3));

    public LossValue At(double r)
    {
        double u = r * r / (c * c);
        return new(c * c / 2 * Math.Log(1 + u), 1 / (1 + u), (1 - u) / ((1 + u) * (1 + u)));
    }
}
