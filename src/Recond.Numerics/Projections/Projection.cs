using Recond.Numerics.Sparse;

namespace Recond.Numerics.Projections;

/// <summary>
/// Weighted least squares on linear equations: the x that minimises (x - t)' S⁻¹ (x - t) over the measured variables
/// subject to J x + f = 0. With the reduced balances C x + d = 0 and w = C t + d, it is t - S C' (C S C')⁻¹ w
/// (Tamhane and Mah 1985). The factor of C S C' is kept until C or S changes.
/// </summary>
public sealed class Projection(ReducedSystem system)
{
    /// <summary>With a pivot this weak, too few digits are left, and the balances are put in echelon form.</summary>
    private const double Stiff = 1e-7;

    /// <summary>With a pivot this weak, a second pass is needed to close the balances to rounding.</summary>
    private const double Delicate = 1e-3;

    private readonly SparseLdl _factor = new(system.Pattern);
    private readonly double[] _side = new double[system.Jacobian.Count];
    private readonly double[] _multipliers = new double[system.Jacobian.Count];
    private readonly double[] _scores = new double[system.Variables];
    private readonly double[] _correction = new double[system.Variables];
    private long _factoredVersion = -1;

    public ReducedSystem System => system;

    /// <summary>S. Change it through <see cref="Weigh"/>.</summary>
    public Covariance Covariance { get; } = new(system.Correlations);

    /// <summary>
    /// C' (C S C')⁻¹ w of the last projection: what the measurement test divides by its standard deviation.
    /// </summary>
    public ReadOnlySpan<double> Scores => _scores;

    /// <summary>Goes up at each factorisation, so that whatever was derived from the last one can tell.</summary>
    internal long Factorisations { get; private set; }

    internal SparseLdl Factor => _factor;

    public void Weigh(Covariance covariance)
    {
        if (Covariance.Become(covariance))
        {
            _factoredVersion = -1;
        }

        Prepare();
    }

    /// <summary>Moves t to the solution, and returns the minimum, which is the global test's chi-square.</summary>
    /// <param name="x">On entry, t for the measured variables and the values that the free ones keep.</param>
    /// <param name="f">The equations' constant terms; empty for zeros.</param>
    public double Project(Span<double> x, ReadOnlySpan<double> f) => Project(x, f, []);

    /// <summary>Projects with a term g' x added to half the objective, and finds the equations' multipliers.</summary>
    /// <param name="g">It is overwritten.</param>
    /// <param name="lagrange">Gets the y for which S⁻¹ (x - t) + g + J' y = 0.</param>
    public void Project(Span<double> x, ReadOnlySpan<double> f, Span<double> g, Span<double> lagrange)
    {
        Prepare();
        Elimination elimination = system.Elimination;
        lagrange.Clear();

        // A force on an unmeasured variable is handed on to those that its pivot row gives it by.
        for (int k = 0; k < elimination.Pivots.Count; k++)
        {
            (int row, int variable, double pivot) = elimination.Pivots[k];
            lagrange[row] = -g[variable] / pivot;
            elimination.PivotRows.AddTo(k, lagrange[row], g);
        }

        Covariance.SubtractProduct(g, x);
        Project(x, f, lagrange);
        elimination.Unwind(lagrange);
    }

    /// <summary>Factors again if the system was analysed since, perhaps for another projection's sake.</summary>
    internal void Prepare()
    {
        if (_factoredVersion == system.Version)
        {
            return;
        }

        _factor.Factor(new NormalEquations(system, Covariance));
        if (_factor.WeakestPivot < Stiff)
        {
            system.Stiffen(Covariance.Variances);
            _factor.Factor(new NormalEquations(system, Covariance));
        }

        _factoredVersion = system.Version;
        Factorisations++;
    }

    private double Project(Span<double> x, ReadOnlySpan<double> f, Span<double> lagrange)
    {
        Prepare();
        Elimination elimination = system.Elimination;
        Array.Clear(_side);
        if (!f.IsEmpty)
        {
            f.CopyTo(_side);
            elimination.Apply(_side);
        }

        double chi2 = Adjust(x, _scores);
        for (int k = 0; k < system.Rank && !lagrange.IsEmpty; k++)
        {
            lagrange[elimination.ReducedRows[system.Pattern.Order[k]]] = _multipliers[k];
        }

        if (_factor.WeakestPivot < Delicate)
        {
            Adjust(x, _correction);
        }

        for (int k = elimination.Pivots.Count - 1; k >= 0; k--)
        {
            (int row, int variable, double pivot) = elimination.Pivots[k];
            x[variable] = -(_side[row] + elimination.PivotRows.Dot(k, x)) / pivot;
        }

        return chi2;
    }

    private double Adjust(Span<double> x, Span<double> scores)
    {
        ReadOnlySpan<int> order = system.Pattern.Order;
        List<int> rows = system.Elimination.ReducedRows;
        for (int k = 0; k < order.Length; k++)
        {
            _multipliers[k] = system.Balances.Dot(order[k], x) + _side[rows[order[k]]];
        }

        double chi2 = _factor.Solve(_multipliers);
        scores.Clear();
        for (int k = 0; k < order.Length; k++)
        {
            system.Balances.AddTo(order[k], _multipliers[k], scores);
        }

        Covariance.SubtractProduct(scores, x);
        return chi2;
    }

    /// <summary>C S C', assembled one column at a time as the factorisation asks for it.</summary>
    private readonly struct NormalEquations(ReducedSystem system, Covariance s) : SparseLdl.IColumns
    {
        public void AddColumn(int k, Span<double> column)
        {
            int balance = system.Pattern.Order[k];
            ReadOnlySpan<int> variables = system.Balances.Indices(balance);
            ReadOnlySpan<double> values = system.Balances.Values(balance);
            for (int p = 0; p < variables.Length; p++)
            {
                int j = variables[p];
                AddLowerPart(j, values[p] * s.Variances[j], k, column);
                ReadOnlySpan<int> partners = s.Correlations.Any ? s.Correlations.Coefficients.Indices(j) : [];
                for (int q = 0; q < partners.Length; q++)
                {
                    AddLowerPart(partners[q], values[p] * s.Between(j, q), k, column);
                }
            }
        }

        private void AddLowerPart(int variable, double factor, int k, Span<double> column)
        {
            ReadOnlySpan<int> rows = system.Columns.Indices(variable);
            ReadOnlySpan<double> values = system.Columns.Values(variable);
            for (int p = rows.Length - 1; p >= 0 && rows[p] >= k; p--)
            {
                column[rows[p]] += factor * values[p];
            }
        }
    }
}
