namespace Recond.Numerics.Sparse;

/// <summary>
/// The entries of Z = M⁻¹ where the factor has entries, at about twice the cost of factoring (Takahashi, Fagan and
/// Chen 1973). From the last column back: Z[i, j] = -Σ Z[i, k] L[k, j] and Z[j, j] = 1/D[j] - Σ Z[k, j] L[k, j].
/// </summary>
internal sealed class InverseSubset(SparseLdl factor)
{
    private double[] _lower = [];
    private double[] _diagonal = [];

    public void Compute()
    {
        FactorPattern pattern = factor.Pattern;
        Arrays.Grow(ref _lower, pattern.Slots);
        Arrays.Grow(ref _diagonal, pattern.Count);
        (int[] starts, int[] rows, double[] inverse) = (pattern.Starts, pattern.Rows, _lower);
        for (int j = pattern.Count - 1; j >= 0; j--)
        {
            Range slots = starts[j]..starts[j + 1];
            ReadOnlySpan<int> below = rows.AsSpan(slots);
            ReadOnlySpan<double> l = factor.Lower[slots];
            Span<double> z = inverse.AsSpan(slots);
            z.Clear();
            for (int a = 0; a < below.Length; a++)
            {
                // Column k has every later row of column j, and each such entry serves two sums by symmetry.
                int k = below[a];
                int p = starts[k];
                double sum = _diagonal[k] * l[a];
                if (starts[k + 1] - p == below.Length - a - 1)
                {
                    ReadOnlySpan<double> column = inverse.AsSpan(p..starts[k + 1]);
                    sum += Dense.Dot(column, l[(a + 1)..]);
                    Dense.Subtract(z[(a + 1)..], l[a], column);
                }
                else
                {
                    for (int b = a + 1; b < below.Length; b++, p++)
                    {
                        while (rows[p] != below[b])
                        {
                            p++;
                        }

                        sum += inverse[p] * l[b];
                        z[b] -= inverse[p] * l[a];
                    }
                }

                z[a] -= sum;
            }

            _diagonal[j] = (1 / factor.Pivots[j]) - Dense.Dot(z, l);
        }
    }

    /// <summary>c' Z c for a sparse c with rising indices, every pair of which has an entry in the factor.</summary>
    public double Form(ReadOnlySpan<int> indices, ReadOnlySpan<double> c)
    {
        double form = 0;
        for (int a = 0; a < indices.Length; a++)
        {
            double sum = c[a] * _diagonal[indices[a]];
            for (int b = a + 1; b < indices.Length; b++)
            {
                sum += 2 * c[b] * _lower[factor.Pattern.Slot(indices[b], indices[a])];
            }

            form += c[a] * sum;
        }

        return form;
    }
}
