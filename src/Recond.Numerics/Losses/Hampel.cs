namespace Recond.Numerics.Losses;

/// <summary>
/// Three parts: the influence rises up to a, stays level up to b, and falls to 0 at c. Ozyurt and Pike print a²/2
/// in the last two pieces of the loss, where only a/2 makes it smooth.
/// </summary>
public sealed class Hampel(double a = 1.35, double b = 2.7, double c = 5.4) : ILoss
{
    public bool IsConvex => false;

    public LossValue At(double r)
    {
        if (r <= b)
        {
            return r <= a ? new(r * r / 2, 1, 1) : new(a * (r - (a / 2)), a / r, 0);
        }

        double left = Math.Max(c - r, 0) / (c - b);
        return new(a / 2 * (b + c - a - ((c - b) * left * left)), a * left / r, left > 0 ? -a / (c - b) : 0);
    }
}
