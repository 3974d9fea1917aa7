namespace Recond.Numerics.Losses;

/// <summary>
/// -ln((1 - p) exp(-r²/2) + (p/b) exp(-r²/(2 b²))): the likelihood when a share p of the errors is b times as wide.
/// </summary>
public sealed class ContaminatedNormal(double p = 0.235, double b = 10) : ILoss
{
    public bool IsConvex => false;

    public LossValue At(double r)
    {
        // Written in the odds that the error is a narrow one, which cannot overflow.
        double wide = 1 / (b * b);
        double oddsAtZero = (1 - p) * b / p;
        double odds = oddsAtZero * Math.Exp(-r * r * (1 - wide) / 2);
        double narrow = odds / (1 + odds);
        double scale = (oddsAtZero + wide) / (oddsAtZero + 1);
        double weight = wide + (narrow * (1 - wide));
        return new(
            ((r * r * wide / 2) + Math.Log((1 + oddsAtZero) / (1 + odds))) / scale,
            weight / scale,
            (weight - (r * r * (1 - wide) * (1 - wide) * narrow * (1 - narrow))) / scale);
    }
}
