using Recond.Numerics.Sparse;

namespace Recond.Numerics.Projections;

/// <summary>
/// The variances that go with a projection. With Z = (C S C')⁻¹, a meter's score has variance c' Z c for its column c,
/// and a combination g of the measurements has variance g' S g - h' Z h after reconciliation, where h = C S g.
/// </summary>
public sealed class Posterior(Projection projection)
{
    /// <summary>A variance that falls below this share of what it was is a difference of nearly equal numbers.</summary>
    private const double Cancelled = 1e-5;

    private readonly ReducedSystem _system = projection.System;
    private readonly InverseSubset _inverse = new(projection.Factor);
    private readonly double[] _scoreVariances = new double[projection.System.Variables];
    private readonly double[] _variances = new double[projection.System.Variables];
    private readonly double[] _dense = new double[projection.System.Variables];
    private readonly SparseSum _g = new(projection.System.Variables);
    private readonly SparseSum _sg = new(projection.System.Variables);
    private readonly SparseSum _h = new(projection.System.Jacobian.Count);
    private long _scoresFor = -1;
    private long _variancesFor = -1;

    /// <summary>The variance of each of <see cref="Projection.Scores"/>; 0 for a variable that is not redundant.</summary>
    public ReadOnlySpan<double> ScoreVariances()
    {
        projection.Prepare();
        if (_scoresFor != projection.Factorisations)
        {
            _inverse.Compute();
            for (int j = 0; j < _scoreVariances.Length; j++)
            {
                _scoreVariances[j] = Math.Max(0, _inverse.Form(_system.Columns.Indices(j), _system.Columns.Values(j)));
            }

            _scoresFor = projection.Factorisations;
        }

        return _scoreVariances;
    }

    /// <summary>The variance of each reconciled value; NaN for one that is unobservable.</summary>
    public ReadOnlySpan<double> Variances()
    {
        ReadOnlySpan<double> scoreVariances = ScoreVariances();
        if (_variancesFor != projection.Factorisations)
        {
            ReadOnlySpan<double> before = projection.Covariance.Variances;
            for (int j = 0; j < _variances.Length; j++)
            {
                double share = 1 - (before[j] * scoreVariances[j]);
                _variances[j] = !_system.IsDetermined(j) ? double.NaN
                    : _system.Measured[j] && !_system.Correlations.HasPartner(j) && share > Cancelled ? before[j] * share
                    : VarianceOf([j], [1]);
            }

            _variancesFor = projection.Factorisations;
        }

        return _variances;
    }

    /// <summary>The variance of a weighted sum of reconciled values; NaN if the sum is unobservable.</summary>
    public double VarianceOf(ReadOnlySpan<int> variables, ReadOnlySpan<double> weights)
    {
        Combine(variables, weights);
        if (!_system.IsDetermined(_g))
        {
            return double.NaN;
        }

        _h.Clear();
        double before = 0;
        foreach (int j in _sg.Indices)
        {
            before += _g[j] * _sg[j];
            _h.Add(_system.Columns, j, _sg[j]);
        }

        // The same variance is a sum of squares, at the price of a full solve: the length of the projected S g.
        double after = before - projection.Factor.InverseForm(_h);
        return after >= Cancelled * before ? after : projection.Covariance.Distance(ProjectCombination());
    }

    /// <summary>The covariance of each reconciled value with that of an observable variable. The span is reused.</summary>
    public ReadOnlySpan<double> CovariancesWith(int variable)
    {
        Combine([variable], [1]);
        return ProjectCombination();
    }

    /// <summary>Finds g and S g for a weighted sum of variables.</summary>
    private void Combine(ReadOnlySpan<int> variables, ReadOnlySpan<double> weights)
    {
        projection.Prepare();
        _g.Clear();
        for (int k = 0; k < variables.Length; k++)
        {
            _system.AddCombination(variables[k], weights[k], _g);
        }

        _g.Prune();
        _sg.Clear();
        foreach (int j in _g.Indices)
        {
            projection.Covariance.AddColumn(j, _g[j], _sg);
        }
    }

    private double[] ProjectCombination()
    {
        Array.Clear(_dense);
        foreach (int j in _sg.Indices)
        {
            _dense[j] = _sg[j];
        }

        // The second pass removes what rounding left of the part that the balances take away.
        projection.Project(_dense, []);
        projection.Project(_dense, []);
        return _dense;
    }
}
