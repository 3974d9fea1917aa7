using Recond.Models.Equations;

namespace Recond.Comparison.Ipopt;

/// <summary>
/// Multiplies equations of up to the third degree out into terms, from their values alone. That gives Ipopt the exact
/// Hessian, which recond has no use for, and a Jacobian that owes nothing to recond's.
/// </summary>
internal sealed class Cubics(EquationSystem equations)
{
    private const int Degree = 3;
    private const double Rounding = 1e-12;

    private readonly double[] _x = new double[equations.Unknowns];
    private readonly double[] _scratch = new double[equations.ScratchLength];

    /// <param name="probe">A point at which the terms are checked against the equation.</param>
    public List<Term> Expand(int row, double[] probe)
    {
        // Once the terms of higher degree are taken off, the forward difference by a term's factors leaves only it.
        int[] variables = [.. equations.ColumnsOf(row).ToArray().Order()];
        List<Term> terms = [];
        for (int degree = Degree; degree >= 0; degree--)
        {
            foreach (int[] factors in Products(variables, degree))
            {
                double difference = Difference(factors, () => Remainder(row, terms, _x));
                if (Math.Abs(difference) > Rounding)
                {
                    var bare = new Term(row, 1, factors);
                    terms.Add(bare with { Coefficient = difference / Difference(factors, () => bare.At(_x)) });
                }
            }
        }

        return Math.Abs(Remainder(row, terms, probe)) <= Rounding * terms.Sum(term => Math.Abs(term.At(probe)))
            ? terms
            : throw new NotSupportedException($"Equation {row + 1} is not a polynomial of degree {Degree} or less.");
    }

    private static IEnumerable<int[]> Products(int[] variables, int degree) => degree == 0
        ? [[]]
        : variables.SelectMany((j, k) => Products(variables[k..], degree - 1).Select(int[] (rest) => [j, .. rest]));

    private double Remainder(int row, List<Term> terms, double[] x) =>
        equations.Evaluate(row, x, gradient: [], _scratch) - terms.Sum(term => term.At(x));

    private double Difference(ReadOnlySpan<int> by, Func<double> function)
    {
        if (by.IsEmpty)
        {
            return function();
        }

        _x[by[0]]++;
        double ahead = Difference(by[1..], function);
        _x[by[0]]--;
        return ahead - Difference(by[1..], function);
    }
}
