namespace Recond.Comparison.Ipopt;

/// <summary>A sparse matrix whose entries are sums of terms, flattened so that one loop evaluates them all.</summary>
internal sealed class SparsePolynomials
{
    private readonly (int Entry, int Equation, double Coefficient, int[] Factors)[] _terms;

    public SparsePolynomials(IEnumerable<(int Row, int Column, Term Term)> terms)
    {
        var entries = terms.GroupBy(term => (term.Row, term.Column), term => term.Term).ToList();
        Rows = [.. entries.Select(entry => entry.Key.Row)];
        Columns = [.. entries.Select(entry => entry.Key.Column)];
        _terms = [.. entries.SelectMany((entry, k) => entry.Select(t => (k, t.Row, t.Coefficient, t.Factors)))];
    }

    public int[] Rows { get; }

    public int[] Columns { get; }

    /// <param name="multipliers">A weight for each equation's terms; empty for none.</param>
    public void Evaluate(ReadOnlySpan<double> x, ReadOnlySpan<double> multipliers, Span<double> entries)
    {
        entries.Clear();
        foreach ((int entry, int equation, double coefficient, int[] factors) in _terms)
        {
            double product = multipliers.IsEmpty ? coefficient : coefficient * multipliers[equation];
            foreach (int j in factors)
            {
                product *= x[j];
            }

            entries[entry] += product;
        }
    }
}
