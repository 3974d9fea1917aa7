using Recond.Models;
using Recond.Numerics.Projections;

namespace Recond.Estimation.Solving;

/// <summary>Why there is no solution.</summary>
/// <param name="Suspects">
/// The equations at fault, the worst first, and the variables whose bounds are in the way.
/// </param>
/// <param name="Reason">A clause that names them.</param>
public sealed record SolverFailure(IReadOnlyList<string> Suspects, string Reason)
{
    private const int MostNamed = 5;

    /// <summary>Whether the deadline stopped the solver, which says nothing against model or readings.</summary>
    internal bool IsOutOfTime { get; private init; }

    /// <summary>Describes the state that the solver was left in.</summary>
    internal static SolverFailure Of(SolveOutcome outcome, Solver solver)
    {
        Linearisation at = solver.Linearisation;
        UnitModel model = at.Model;
        IEnumerable<int> rows = Enumerable.Range(0, at.Residuals.Length);
        rows = outcome == SolveOutcome.OutsideDomain
            ? rows.Where(row => !double.IsFinite(at.Residuals[row] + at.Magnitude(row)))
            : WorstFirst(rows, at);
        string[] equations = [.. rows.Select(row => model.Row(row).Name).Distinct().Take(MostNamed)];
        string names = Prose.List(equations);
        if (outcome == SolveOutcome.BoundsConflict)
        {
            ActiveBound[] bounds = [.. solver.Finder.ActiveBounds.Take(MostNamed)];
            string limits = Prose.List([.. bounds.Select(bound => Describe(bound, model))]);
            string[] bounded = [.. bounds.Select(bound => NameOf(bound.Variable, model))];
            string others = Prose.List([.. equations.Except(bounded).DefaultIfEmpty("the equations")]);
            return new SolverFailure([.. equations.Union(bounded)], $"{others} cannot hold together with {limits}");
        }

        return new SolverFailure(equations, (outcome, equations) switch
        {
            (SolveOutcome.OutsideDomain, _) =>
                $"{names} cannot be evaluated at these readings (a division by 0, or a root or logarithm below 0)",
            (SolveOutcome.OutOfTime, []) => "the time ran out",
            (SolveOutcome.OutOfTime, _) => $"the time ran out before {names} could be met",
            (_, []) => "the search for the best fit did not settle",
            _ => $"{names} could not be met",
        })
        {
            IsOutOfTime = outcome == SolveOutcome.OutOfTime,
        };
    }

    private static IEnumerable<int> WorstFirst(IEnumerable<int> rows, Linearisation at)
    {
        double Miss(int row) => Math.Abs(at.Residuals[row]) / at.Scaling.Rows[row];
        double worst = rows.Select(Miss).DefaultIfEmpty().Max();
        return rows.Where(row => Miss(row) > 0.01 * worst).OrderByDescending(Miss);
    }

    private static string NameOf(int unknown, UnitModel model) =>
        unknown < model.Variables.Count
            ? model.Variables[unknown].Name
            : model.Auxiliaries[unknown - model.Variables.Count].Source.Name;

    private static string Describe(ActiveBound bound, UnitModel model) =>
        (bound.Variable >= model.Variables.Count ? "the limit in " : bound.Side > 0 ? "the min of " : "the max of ")
        + NameOf(bound.Variable, model);
}
