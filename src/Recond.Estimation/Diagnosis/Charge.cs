namespace Recond.Estimation.Diagnosis;

/// <summary>
/// The case against one member of the best explanation. Its scores have the other members' share taken out, and are
/// standardised again.
/// </summary>
internal sealed class Charge
{
    public Charge(Lineup lineup, Explanations explanations, Explanation best, int member)
    {
        // This row of the inverse turns the members' scores into the member's size.
        double[] row = [.. best.Members.Select(k => k == member ? 1.0 : 0)];
        explanations.Solve(best.Members, row);
        double deviation = Math.Sqrt(row[Array.IndexOf(best.Members, member)]);
        Shift = best.Members.Zip(row, (k, weight) => weight * lineup.Shifts[k]).Sum() / deviation;
        Level = Shift + (best.Members.Zip(row, (k, weight) => weight * lineup.Before[k]).Sum() / deviation);
        UnitSize = deviation / lineup.Deviations[member];
        Weights =
            [.. best.Members.Zip(row, (k, weight) => (lineup.Causes[k], weight / lineup.Deviations[k] / deviation))];

        // Whatever takes its place in an explanation that cannot be ruled out is suspect too.
        Explanation[] without = [.. explanations.Plausible.Where(other => !other.Members.Contains(member))];
        int[] standIns = [.. without.SelectMany(other => other.Members.Except(best.Members).DefaultIfEmpty(-1))];
        IsNeeded = !standIns.Contains(-1);
        Suspects = [.. standIns.Where(k => k >= 0).Prepend(member).Distinct()];
    }

    /// <summary>By how much its score has changed.</summary>
    public double Shift { get; }

    /// <summary>Where its score is now.</summary>
    public double Level { get; }

    /// <summary>The size, in engineering units, that gives a score of 1.</summary>
    public double UnitSize { get; }

    /// <summary>Of the members' raw scores, to give its own.</summary>
    public (Cause Cause, double Weight)[] Weights { get; }

    /// <summary>False if the other members explain the episode about as well without it.</summary>
    public bool IsNeeded { get; }

    /// <summary>The member, then its rivals, by their place in the lineup.</summary>
    public int[] Suspects { get; }
}
