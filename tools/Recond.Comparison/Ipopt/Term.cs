namespace Recond.Comparison.Ipopt;

/// <summary>One term of an equation: a coefficient times some variables, in rising order and with repeats.</summary>
internal sealed record Term(int Row, double Coefficient, int[] Factors)
{
    /// <summary>The product rule: for each factor, the term without it.</summary>
    public IEnumerable<(int By, Term Term)> Derivatives =>
        Factors.Select((by, k) => (by, this with { Factors = [.. Factors[..k], .. Factors[(k + 1)..]] }));

    public double At(double[] x) => Factors.Aggregate(Coefficient, (product, j) => product * x[j]);
}
