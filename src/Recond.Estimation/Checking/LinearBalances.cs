using Recond.Models.Equations;
using Recond.Numerics.Projections;
using Recond.Numerics.Sparse;

namespace Recond.Estimation.Checking;

internal static class LinearBalances
{
    /// <summary>
    /// Finds which of some linear rows follow from the others. The result numbers them as they are given.
    /// </summary>
    public static ReducedSystem Analyse(EquationSystem equations, int[] rows)
    {
        double[] origin = new double[equations.Unknowns];
        double[] gradient = new double[equations.Unknowns];
        var matrix = new SparseRows();
        foreach (int row in rows)
        {
            equations.Evaluate(row, origin, gradient, []);
            ReadOnlySpan<int> columns = equations.ColumnsOf(row);
            for (int p = 0; p < columns.Length; p++)
            {
                matrix.Add(columns[p], gradient[p]);
            }

            matrix.EndRow();
        }

        var system = new ReducedSystem(matrix, new Correlations(origin.Length, []));
        system.Analyse([.. origin.Select(_ => true)], [.. origin.Select(_ => 1.0)]);
        return system;
    }
}
