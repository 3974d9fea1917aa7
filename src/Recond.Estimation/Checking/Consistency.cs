using Recond.Estimation.Horizons;
using Recond.Estimation.Methods;
using Recond.Estimation.Solving;
using Recond.Models;
using Recond.Models.Equations;
using Recond.Models.Files;
using Recond.Numerics.Projections;

namespace Recond.Estimation.Checking;

/// <summary>Finds what no readings could satisfy: contradictory balances or bounds, impossible correlations.</summary>
internal static class Consistency
{
    public static void Check(UnitModel model, Problems problems)
    {
        int before = problems.Count;
        var linearisation = new Linearisation(model);
        if (linearisation.System.Correlations.FindImpossibleGroup() is { Count: > 0 } group)
        {
            problems.Add(
                model.Correlations.First(pair => group.Contains(pair.First)).Place,
                $"the correlations of {Prose.List([.. group.Select(j => model.Variables[j].Name)])} cannot all hold: " +
                "their matrix is not positive definite; lower them, or add the pairs that are missing");
        }

        CheckLinearBalances(model, problems);
        if (problems.Count == before && linearisation is { IsLinear: true, Bounds.Any: true })
        {
            CheckBounds(model, problems);
        }
    }

    private static void CheckLinearBalances(UnitModel model, Problems problems)
    {
        EquationSystem equations = model.Equations;
        int[] rows = [.. Enumerable.Range(0, model.Balances.Count).Where(equations.IsLinearRow)];
        double[] origin = new double[equations.Unknowns];
        double[] constants = [.. rows.Select(row => equations.Evaluate(row, origin, [], []))];

        // Balances without constant terms always have the solution zero.
        if (!constants.AsSpan().ContainsAnyExcept(0.0))
        {
            return;
        }

        ReducedSystem system = LinearBalances.Analyse(equations, rows);
        foreach (int k in Enumerable.Range(0, rows.Length).Where(system.IsDependent))
        {
            IReadOnlyList<(int Row, double Multiple)> sum = system.Explain(k);
            double[] terms = [.. sum.Select(term => term.Multiple * constants[term.Row])];
            if (Math.Abs(terms.Sum()) > 1e-9 * terms.Max(Math.Abs))
            {
                // Any of them may be the wrong one. The last in the file is the likeliest to be new.
                Balance[] group = [.. sum.Select(term => rows[term.Row]).Order().Select(model.Row)];
                string others = Prose.List([.. group.SkipLast(1).Select(balance => balance.Name)]);
                problems.Add(group[^1].Place, group.Length == 1
                    ? "this balance contradicts itself: its variables cancel and its sides still differ; correct it"
                    : $"this balance contradicts {others}: no values can satisfy them together; correct or remove one");
            }
        }
    }

    private static void CheckBounds(UnitModel model, Problems problems)
    {
        var estimator = new Estimator(model);
        Bounds bounds = estimator.Linearisation.Bounds;
        if (estimator.Linearisation.Residuals.All(constant => constant == 0)
            && Enumerable.Range(0, estimator.Values.Length).All(j => bounds.Allow(j, 0)))
        {
            return;
        }

        Evidence evidence = DesignPoint.ReadingsOf(model, j => bounds.Clamp(j, model.Variables[j].Nominal ?? 0));
        Stage[] stages = Method.LeastSquares.Stages;
        if (!estimator.Estimate(evidence, evidence.InUse, Weighting.Samples, stages, CancellationToken.None)
            && estimator.Failure is { Suspects.Count: > 0 } failure)
        {
            problems.Add(
                failure.Suspects.Select(model.PlaceOf).MaxBy(place => place.Line),
                $"the model contradicts itself: {failure.Reason}; widen a bound or correct a balance");
        }
    }
}
