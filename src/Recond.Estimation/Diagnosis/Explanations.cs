namespace Recond.Estimation.Diagnosis;

/// <summary>One, two or three causes of a lineup, and how poorly they explain an episode.</summary>
/// <param name="Cost">-2 ln of their posterior probability, but for a constant.</param>
internal readonly record struct Explanation(int[] Members, double Cost);

/// <summary>
/// Weighs every set of up to three causes. Taking the worst meter and then the next, as serial elimination does,
/// goes wrong when two faults together look like a third.
/// </summary>
internal sealed class Explanations
{
    /// <summary>An explanation within this of the best, at odds of 1 to 55, is not ruled out.</summary>
    public const double Margin = 8;

    private const int MostCauses = 3;

    /// <summary>What each cause must earn. Meters fail far more often than pipes.</summary>
    private const double MeterCost = 16;
    private const double LeakCost = MeterCost + Margin + 4;

    /// <summary>Causes that leave each other less than this share of their variance are one cause.</summary>
    private const double Distinct = 2e-3;

    private readonly Lineup _lineup;
    private readonly Witness _witness;
    private readonly double _variance;
    private readonly List<Explanation> _near = [];
    private double _least;

    /// <param name="variance">Of the lineup's shifts.</param>
    public Explanations(Lineup lineup, Witness witness, double variance)
    {
        (_lineup, _witness, _variance) = (lineup, witness, variance);
        Extend(stackalloc int[MostCauses], 0);
        Plausible = [.. _near.Where(set => set.Cost <= _least + Margin).OrderBy(set => (float)set.Cost)];
    }

    /// <summary>The best first. Empty if no cause earns its cost.</summary>
    public IReadOnlyList<Explanation> Plausible { get; }

    /// <summary>
    /// Solves the members' correlations for a right-hand side, which turns their scores into their standardised
    /// sizes. False if they are not distinct.
    /// </summary>
    public bool Solve(ReadOnlySpan<int> members, Span<double> side)
    {
        int n = members.Length;
        Span<double> matrix = stackalloc double[MostCauses * MostCauses];
        for (int k = 0; k < n * n; k++)
        {
            matrix[k] = _lineup.Correlations[members[k / n], members[k % n]];
        }

        // Gauss-Jordan; the matrix is positive definite, so it needs no pivoting.
        for (int p = 0; p < n; p++)
        {
            double pivot = matrix[(p * n) + p];
            if (!(pivot > Distinct))
            {
                return false;
            }

            for (int row = 0; row < n; row++)
            {
                double factor = row == p ? 0 : matrix[(row * n) + p] / pivot;
                side[row] -= factor * side[p];
                for (int column = p; column < n; column++)
                {
                    matrix[(row * n) + column] -= factor * matrix[(p * n) + column];
                }
            }
        }

        for (int p = 0; p < n; p++)
        {
            side[p] /= matrix[(p * n) + p];
        }

        return true;
    }

    private void Extend(Span<int> members, int count)
    {
        for (int k = count == 0 ? 0 : members[count - 1] + 1; k < _lineup.Count; k++)
        {
            members[count] = k;
            if (Weigh(members[..(count + 1)]) && count + 1 < MostCauses)
            {
                Extend(members, count + 1);
            }
        }
    }

    private bool Weigh(ReadOnlySpan<int> members)
    {
        Span<double> sizes = stackalloc double[members.Length];
        for (int m = 0; m < members.Length; m++)
        {
            sizes[m] = _lineup.Shifts[members[m]];
        }

        if (!Solve(members, sizes))
        {
            return false;
        }

        double cost = -_witness.Against([], []);
        for (int m = 0; m < members.Length; m++)
        {
            // Nothing leaks in.
            int k = members[m];
            cost += !_lineup.Causes[k].IsLeak ? MeterCost : sizes[m] > 0 ? LeakCost : double.PositiveInfinity;
            cost -= sizes[m] * _lineup.Shifts[k] / _variance;
        }

        cost += cost <= _least + Margin ? _witness.Against(members, sizes) : 0;
        if (cost < 0 && cost <= _least + Margin)
        {
            _least = Math.Min(_least, cost);
            _near.Add(new Explanation(members.ToArray(), cost));
        }

        return true;
    }
}
