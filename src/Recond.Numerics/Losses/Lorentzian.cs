namespace Recond.Numerics.Losses;

/// <summary>c² (1 - 1 / (1 + r²/(2 c²))).</summary>
public sealed class Lorentzian(double c = 2.6) : ILoss
{
    public bool IsConvex => false;

    public (double First, double Second) CutPoints => (c * Math.Sqrt(2.0 / 3), c * Math.Sqrt(2));

    public LossValue At(double r)
    {
        double u = r * r / (2 * c * c);
        double d = 1 / (1 + u);
        return new(c * c * u * d, d * d, (1 - (3 * u)) * d * d * d);
    }
}
