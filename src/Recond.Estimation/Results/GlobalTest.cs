namespace Recond.Estimation.Results;

/// <summary>The chi-square test of all balances together.</summary>
/// <param name="Chi2">NaN if there is no solution to test.</param>
/// <param name="Limit">NaN without degrees of freedom, when there is nothing that could fail.</param>
public readonly record struct GlobalTest(double Chi2, int Dof, double Limit)
{
    public static GlobalTest None => new(double.NaN, 0, double.NaN);

    public bool Passed => Dof == 0 ? !double.IsNaN(Chi2) : Chi2 <= Limit;
}
