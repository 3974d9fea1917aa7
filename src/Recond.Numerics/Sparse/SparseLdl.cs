namespace Recond.Numerics.Sparse;

/// <summary>
/// The numeric factorisation M = L D L' of a positive definite matrix, in its pattern's order. CSparse has one too,
/// but the inverse subset and the sparse solve need L itself, and a cycle must not allocate.
/// </summary>
internal sealed class SparseLdl(FactorPattern pattern)
{
    /// <summary>A pivot below this share of its diagonal entry is rounding noise.</summary>
    private const double Noise = 1e-15;

    private double[] _lower = [];
    private double[] _pivots = [];
    private double[] _work = [];

    /// <summary>Adds column k of the matrix, from the diagonal down, to a dense vector.</summary>
    public interface IColumns
    {
        void AddColumn(int k, Span<double> column);
    }

    public FactorPattern Pattern => pattern;

    public ReadOnlySpan<double> Lower => _lower;

    public ReadOnlySpan<double> Pivots => _pivots;

    /// <summary>The least ratio of a pivot to its diagonal entry: 1e-6 means that six digits cancelled.</summary>
    public double WeakestPivot { get; private set; }

    /// <summary>The column with that pivot.</summary>
    public int WeakestColumn { get; private set; }

    /// <summary>
    /// Left-looking: each column gathers the updates of the earlier columns that have an entry in its row.
    /// </summary>
    public void Factor<TColumns>(TColumns matrix)
        where TColumns : IColumns
    {
        Arrays.Grow(ref _lower, pattern.Slots);
        Arrays.Grow(ref _pivots, pattern.Count);
        Arrays.Grow(ref _work, pattern.Count);
        (int[] starts, int[] rows, double[] lower, double[] work) = (pattern.Starts, pattern.Rows, _lower, _work);
        WeakestPivot = 1;
        for (int k = 0; k < pattern.Count; k++)
        {
            matrix.AddColumn(k, work);
            double diagonal = work[k];
            double pivot = diagonal;
            Span<double> column = lower.AsSpan(starts[k]..starts[k + 1]);
            column.Clear();
            foreach ((int j, int slot) in pattern.RowEntries.AsSpan(pattern.RowStarts[k]..pattern.RowStarts[k + 1]))
            {
                double factor = lower[slot] * _pivots[j];
                pivot -= factor * lower[slot];

                // What is left of column j lies within column k, so equal lengths mean equal rows.
                int end = starts[j + 1];
                if (end - slot - 1 == column.Length)
                {
                    Dense.Subtract(column, factor, lower.AsSpan(slot + 1, column.Length));
                    continue;
                }

                for (int p = slot + 1; p < end; p++)
                {
                    work[rows[p]] -= factor * lower[p];
                }
            }

            if (!(pivot >= WeakestPivot * diagonal))
            {
                (WeakestPivot, WeakestColumn) = (pivot / diagonal, k);
            }

            (_pivots[k], work[k]) = (pivot > Noise * diagonal ? pivot : Noise * diagonal, 0);
            double inverse = 1 / _pivots[k];
            for (int p = starts[k]; p < starts[k + 1]; p++)
            {
                (lower[p], work[rows[p]]) = ((lower[p] + work[rows[p]]) * inverse, 0);
            }
        }
    }

    /// <summary>Overwrites b with M⁻¹ b, and returns b' M⁻¹ b.</summary>
    public double Solve(Span<double> b)
    {
        (int[] starts, int[] rows, double[] lower) = (pattern.Starts, pattern.Rows, _lower);
        double form = 0;
        for (int k = 0; k < pattern.Count; k++)
        {
            double y = b[k];
            if (y == 0)
            {
                continue;
            }

            for (int p = starts[k], end = starts[k + 1]; p < end; p++)
            {
                b[rows[p]] -= y * lower[p];
            }

            b[k] = y / _pivots[k];
            form += y * b[k];
        }

        for (int k = pattern.Count - 1; k >= 0; k--)
        {
            double x = b[k];
            for (int p = starts[k], end = starts[k + 1]; p < end; p++)
            {
                x -= lower[p] * b[rows[p]];
            }

            b[k] = x;
        }

        return form;
    }
}
