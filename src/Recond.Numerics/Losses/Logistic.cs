namespace Recond.Numerics.Losses;

/// <summary>2 c² (2 ln((1 + exp(r/c)) / 2) - r/c), which is 4 c² ln cosh(r / 2c).</summary>
public sealed class Logistic(double c = 0.602) : ILoss
{
    public bool IsConvex => true;

    public LossValue At(double r)
    {
        double u = r / (2 * c);
        double tanh = Math.Tanh(u);
        return new(4 * c * c * (u - Math.Log(1 + tanh)), u == 0 ? 1 : tanh / u, 1 - (tanh * tanh));
    }
}
