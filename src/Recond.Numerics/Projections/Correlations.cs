using Recond.Numerics.Sparse;

namespace Recond.Numerics.Projections;

/// <summary>Which variables' errors are correlated, and how strongly.</summary>
public sealed class Correlations
{
    public Correlations(int variables, IReadOnlyList<(int First, int Second, double Coefficient)> pairs)
    {
        ILookup<int, (int Partner, double Coefficient)> partners = pairs
            .Concat(pairs.Select(pair => (First: pair.Second, Second: pair.First, pair.Coefficient)))
            .ToLookup(pair => pair.First, pair => (pair.Second, pair.Coefficient));
        for (int variable = 0; variable < variables; variable++)
        {
            foreach ((int partner, double coefficient) in partners[variable])
            {
                Coefficients.Add(partner, coefficient);
            }

            Coefficients.EndRow();
        }

        Members = [.. partners.Select(group => group.Key).Order()];
        var among = new SparseRows();
        foreach (int member in Members)
        {
            foreach (int partner in Coefficients.Indices(member))
            {
                among.Add(Array.BinarySearch(Members, partner), 1);
            }

            among.EndRow();
        }

        Pattern.Analyse(among);
        Members = [.. Pattern.Order.ToArray().Select(k => Members[k])];
        Positions = Members.Index().ToDictionary(entry => entry.Item, entry => entry.Index);
    }

    public bool Any => Members.Length > 0;

    /// <summary>The correlation matrix without its diagonal.</summary>
    public SparseRows Coefficients { get; } = new();

    /// <summary>The variables that have a partner, in the order of <see cref="Pattern"/>.</summary>
    internal int[] Members { get; }

    internal Dictionary<int, int> Positions { get; }

    internal FactorPattern Pattern { get; } = new();

    public bool HasPartner(int variable) => Any && !Coefficients.Indices(variable).IsEmpty;

    /// <summary>A group of linked variables whose matrix is not positive definite; empty if there is none.</summary>
    public IReadOnlyList<int> FindImpossibleGroup()
    {
        var covariance = new Covariance(this);
        covariance.Variances.Fill(1);
        covariance.TakeDeviationsFromVariances();
        List<int> group = covariance.FindSingularMember() is { } member ? [member] : [];
        HashSet<int> seen = [.. group];
        for (int k = 0; k < group.Count; k++)
        {
            group.AddRange(Coefficients.Indices(group[k]).ToArray().Where(seen.Add));
        }

        return [.. group.Order()];
    }
}
