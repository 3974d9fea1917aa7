namespace Recond.Numerics.Losses;

/// <summary>c² (r/c - ln(1 + r/c)).</summary>
public sealed class Fair(double c = 1.3998) : ILoss
{
    public bool IsConvex => true;

    public LossValue At(double r)
    {
        double u = r / c;
        return new(c * c * (u - Math.Log(1 + u)), 1 / (1 + u), 1 / ((1 + u) * (1 + u)));
    }
}
