namespace Recond.Numerics.Losses;

/// <summary>r²/2 up to c, then the straight line that continues it.</summary>
public sealed class Huber(double c = 1.345) : ILoss
{
    public bool IsConvex => true;

    public double QuadraticUpTo => c;

    public LossValue At(double r) => r <= c ? new(r * r / 2, 1, 1) : new(c * (r - (c / 2)), c / r, 0);
}
