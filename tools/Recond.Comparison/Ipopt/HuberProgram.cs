namespace Recond.Comparison.Ipopt;

/// <summary>
/// Step 2 of SiM as a nonlinear program. Variables are in <see cref="Problem.Scales"/>, and each equation is divided by
/// its steepest slope at the nominals, so that Ipopt's tolerances are in sigmas and it need not scale anything itself.
/// </summary>
internal sealed class HuberProgram
{
    private const double Huber = 1.345;

    private readonly int[] _meters;

    public HuberProgram(Problem problem)
    {
        _meters = problem.Meters;
        Start = [.. problem.Nominals.Zip(problem.Scales, (nominal, scale) => nominal / scale)];
        var cubics = new Cubics(problem.Model.Equations);
        Term[] terms = [.. Enumerable.Range(0, problem.Model.Equations.Count)
            .SelectMany(row => Scaled(cubics.Expand(row, problem.Nominals), problem.Scales))];
        (int By, Term Term)[] slopes = [.. terms.SelectMany(term => term.Derivatives)];
        Equations = new SparsePolynomials(terms.Select(term => (term.Row, 0, term)));
        Jacobian = new SparsePolynomials(slopes.Select(slope => (slope.Term.Row, slope.By, slope.Term)));

        // The lower triangle. Its first entries are the meters' places on the diagonal, for the loss's curvature.
        Hessian = new SparsePolynomials([
            .. _meters.Select(j => (j, j, new Term(0, 0, []))),
            .. from slope in slopes
               from second in slope.Term.Derivatives
               where second.By <= slope.By
               select (slope.By, second.By, second.Term),
        ]);
    }

    public double[] Start { get; }

    /// <summary>What step 1 made of each meter in this cycle.</summary>
    public double[] Locations { get; set; } = [];

    public SparsePolynomials Equations { get; }

    public SparsePolynomials Jacobian { get; }

    public SparsePolynomials Hessian { get; }

    /// <param name="gradient">Filled unless it is empty.</param>
    public double Loss(ReadOnlySpan<double> x, Span<double> gradient)
    {
        gradient.Clear();
        double sum = 0;
        for (int k = 0; k < _meters.Length; k++)
        {
            double residual = x[_meters[k]] - Locations[k];
            double slope = Math.Clamp(residual, -Huber, Huber);
            sum += slope * (residual - (slope / 2));
            if (!gradient.IsEmpty)
            {
                gradient[_meters[k]] = slope;
            }
        }

        return sum;
    }

    /// <summary>The entries of the Lagrangian's <see cref="Hessian"/>.</summary>
    public void Curve(ReadOnlySpan<double> x, double lossFactor, ReadOnlySpan<double> multipliers, Span<double> entries)
    {
        Hessian.Evaluate(x, multipliers, entries);
        for (int k = 0; k < _meters.Length; k++)
        {
            entries[k] += Math.Abs(x[_meters[k]] - Locations[k]) <= Huber ? lossFactor : 0;
        }
    }

    private IEnumerable<Term> Scaled(List<Term> equation, double[] scales)
    {
        Term[] terms = [.. equation.Select(term => term with { Coefficient = term.At(scales) })];
        double steepest = terms.SelectMany(term => term.Derivatives).Max(slope => Math.Abs(slope.Term.At(Start)));
        return terms.Select(term => term with { Coefficient = term.Coefficient / steepest });
    }
}
