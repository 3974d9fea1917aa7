using Recond.Estimation.Results;
using Recond.Models;

namespace Recond.Estimation.Checking;

/// <summary>What a model's meters can and cannot tell when all of them read, over a full horizon.</summary>
/// <param name="Twins">Groups of meters in which a bias in one looks just like a bias in another.</param>
/// <param name="Advice">Where one more meter would help, the best place first.</param>
/// <param name="Notes">Things that are allowed but probably not meant, each a sentence.</param>
public sealed record ModelAnalysis(
    UnitModel Model,
    int Dof,
    IReadOnlyList<VariableAnalysis> Variables,
    IReadOnlyList<IReadOnlyList<int>> Twins,
    IReadOnlyList<Dependence> Dependences,
    IReadOnlyList<MeterAdvice> Advice,
    IReadOnlyList<string> Notes)
{
    /// <summary>
    /// One for each switch, but for the last ones of a very large model. Null where the other state has no solution
    /// near the nominal values.
    /// </summary>
    public IReadOnlyList<SwitchAnalysis?> Switches { get; init; } = [];
}

/// <param name="Redundancy">The share of the meter's variance that the others remove; NaN without a meter.</param>
/// <param name="DetectableBias">The smallest that the measurement test finds 9 times in 10; NaN if none.</param>
public readonly record struct VariableAnalysis(
    VariableClass Class, double Sigma, double Redundancy, double DetectableBias);

/// <summary>An equation that follows from others.</summary>
public sealed record Dependence(string Equation, IReadOnlyList<string> On);

/// <summary>What one more meter on a variable would bring.</summary>
/// <param name="VarianceRemoved">The mean share by which the variances of the values fall.</param>
public readonly record struct MeterAdvice(int Variable, int MadeObservable, int MadeRedundant, double VarianceRemoved);
