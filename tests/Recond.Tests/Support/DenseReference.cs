using MathNet.Numerics.LinearAlgebra;
using Recond.Estimation.Results;

namespace Recond.Tests.Support;

/// <summary>
/// Least squares reconciliation the slow and obvious way, sharing nothing with the product: write every solution of
/// the balances as truth + N t with N from a singular value decomposition, and fit t to the readings.
/// </summary>
internal sealed class DenseReference
{
    private const double Zero = 1e-9;

    public DenseReference(RandomPlant plant)
    {
        int[] meters = [.. Enumerable.Range(0, plant.Count).Where(j => plant.Sigmas[j] > 0)];
        Matrix<double> s =
            Matrix<double>.Build.DenseOfDiagonalArray([.. meters.Select(j => plant.Sigmas[j] * plant.Sigmas[j])]);
        foreach ((int first, int second, double coefficient) in plant.Correlations)
        {
            (int a, int b) = (Array.IndexOf(meters, first), Array.IndexOf(meters, second));
            s[a, b] = s[b, a] = coefficient * plant.Sigmas[first] * plant.Sigmas[second];
        }

        Matrix<double> n = NullSpace(plant.A);
        Matrix<double> whiten = s.Cholesky().Factor.Inverse();
        Matrix<double> h = whiten * Matrix<double>.Build.DenseOfRowVectors(meters.Select(n.Row));
        Vector<double> y =
            whiten * Vector<double>.Build.Dense([.. meters.Select(j => plant.Readings[j] - plant.Truth[j])]);
        (Matrix<double> inverse, int rank) = PseudoInverse(h);

        Matrix<double> gain = n * inverse;
        Matrix<double> unseen = n - (gain * h);
        Matrix<double> leftOver = Matrix<double>.Build.DenseIdentity(meters.Length) - (h * inverse);
        Vector<double> scores = whiten.Transpose() * leftOver * y;
        Vector<double> scoreVariances = (whiten.Transpose() * leftOver * whiten).Diagonal();
        Vector<double> values = Vector<double>.Build.Dense(plant.Truth) + (gain * y);

        (Chi2, Dof) = (Math.Pow((leftOver * y).L2Norm(), 2), meters.Length - rank);
        Variables = [.. Enumerable.Range(0, plant.Count).Select(j =>
        {
            int m = Array.IndexOf(meters, j);
            VariableClass kind = m >= 0
                ? scoreVariances[m] * s[m, m] > 1e-12 ? VariableClass.Redundant : VariableClass.Nonredundant
                : unseen.Row(j).L2Norm() < Zero ? VariableClass.Observable : VariableClass.Unobservable;
            return kind == VariableClass.Unobservable ? (kind, double.NaN, double.NaN, double.NaN) : (
                kind,
                values[j],
                gain.Row(j).L2Norm(),
                kind == VariableClass.Redundant ? Math.Abs(scores[m]) / Math.Sqrt(scoreVariances[m]) : double.NaN);
        })];
    }

    public double Chi2 { get; }

    public int Dof { get; }

    public (VariableClass Class, double Value, double Sigma, double Z)[] Variables { get; }

    /// <summary>A basis by columns, with a column of zeros added so that it is never empty.</summary>
    public static Matrix<double> NullSpace(Matrix<double> a)
    {
        var svd = a.Svd();
        int rank = svd.S.Count(value => value > Zero);
        return Matrix<double>.Build.DenseOfColumnVectors(
            svd.VT.EnumerateRows().Skip(rank).Append(Vector<double>.Build.Dense(a.ColumnCount)));
    }

    private static (Matrix<double> Inverse, int Rank) PseudoInverse(Matrix<double> h)
    {
        var svd = h.Svd();
        Matrix<double> w = svd.W.Transpose().Map(value => value > Zero ? 1 / value : 0);
        return (svd.VT.Transpose() * w * svd.U.Transpose(), svd.S.Count(value => value > Zero));
    }
}
