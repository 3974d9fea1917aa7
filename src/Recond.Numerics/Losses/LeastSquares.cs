namespace Recond.Numerics.Losses;

/// <summary>r²/2: the best loss for normal noise, and no defence against a gross error.</summary>
public sealed class LeastSquares : ILoss
{
    public bool IsConvex => true;

    public double QuadraticUpTo => double.PositiveInfinity;

    public LossValue At(double r) => new(r * r / 2, 1, 1);
}
