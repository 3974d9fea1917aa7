namespace Recond.Numerics.Losses;

/// <summary>c²/2 (1 - exp(-(r/c)²)). Correntropy is the same function, with its kernel width times √2 as c.</summary>
public sealed class Welsch(double c = 2.98) : ILoss
{
    public bool IsConvex => false;

    public (double First, double Second) CutPoints => (c * Math.Sqrt(0.5), c * Math.Sqrt(1.5));

    public static Welsch Correntropy(double width = 2.05) => new(width * Math.Sqrt(2));

    public LossValue At(double r)
    {
        double u = r * r / (c * c);
        double weight = Math.Exp(-u);
        return new(c * c / 2 * (1 - weight), weight, weight * (1 - (2 * u)));
    }
}
