using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;
using Recond.Models;

namespace Recond.Simulation.Studies;

/// <summary>Draws a standard normal number for each variable, with the model's correlations between them.</summary>
internal sealed class CorrelatedNormals
{
    /// <summary>Each set of linked meters, and the Cholesky factor of its correlation matrix.</summary>
    private readonly List<(List<int> Members, Matrix<double> Factor)> _groups = [];

    public CorrelatedNormals(IReadOnlyList<Correlation> correlations)
    {
        ILookup<int, Correlation> links = correlations
            .Concat(correlations.Select(pair => pair with { First = pair.Second, Second = pair.First }))
            .ToLookup(pair => pair.First);
        HashSet<int> seen = [];
        foreach (int first in links.Select(group => group.Key).Where(seen.Add))
        {
            List<int> members = [first];
            for (int k = 0; k < members.Count; k++)
            {
                members.AddRange(links[members[k]].Select(pair => pair.Second).Where(seen.Add));
            }

            Matrix<double> matrix = CreateMatrix.DenseIdentity<double>(members.Count);
            foreach (Correlation pair in members.SelectMany(member => links[member]))
            {
                matrix[members.IndexOf(pair.First), members.IndexOf(pair.Second)] = pair.Coefficient;
            }

            _groups.Add((members, matrix.Cholesky().Factor));
        }
    }

    public static double Next(Random random) => Normal.Sample(random, 0, 1);

    public void Fill(Span<double> numbers, Random random)
    {
        foreach (ref double number in numbers)
        {
            number = Next(random);
        }

        foreach ((List<int> members, Matrix<double> factor) in _groups)
        {
            // From the last row up, so that the triangular product can overwrite its input.
            for (int row = members.Count - 1; row >= 0; row--)
            {
                double sum = 0;
                for (int column = 0; column <= row; column++)
                {
                    sum += factor.At(row, column) * numbers[members[column]];
                }

                numbers[members[row]] = sum;
            }
        }
    }
}
