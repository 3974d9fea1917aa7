using Recond.Estimation.Horizons;
using Recond.Estimation.Methods;
using Recond.Estimation.Reconciling;
using Recond.Estimation.Solving;
using Recond.Models;
using Recond.Models.Files;
using Recond.Numerics;

namespace Recond.Estimation.Checking;

/// <summary>Analyses a model without readings, by reconciling a horizon that is filled with its nominal values.</summary>
public static class ModelAnalyser
{
    /// <summary>Each explanation costs a pass over the whole elimination.</summary>
    private const int MostExplained = 1000;

    /// <exception cref="BadInputException">No solution can be found from the nominal values.</exception>
    public static ModelAnalysis Analyse(UnitModel model)
    {
        Evidence evidence = DesignPoint.ReadingsOf(model, j => TypicalValue(model.Variables[j], j), model.Horizon);
        var reconciler = new Reconciler(model, Method.LeastSquares);
        if (!reconciler.Reconcile(evidence))
        {
            throw new BadInputException(
                model.Place, $"the model has no solution near its nominal values: {reconciler.Failure!.Reason}; " +
                "check those equations, and give their variables a 'nominal'");
        }

        var assessment = new Assessment(reconciler);
        assessment.Assess(evidence);
        Linearisation at = reconciler.Estimator.Linearisation;
        double[] scoreVariances = assessment.Test.Posterior.ScoreVariances().ToArray();
        double[] detectable = DetectableBiases(at, evidence);
        return new ModelAnalysis(
            model,
            at.System.Rank,
            [.. model.Variables.Select((variable, j) => new VariableAnalysis(
                assessment.ClassOf(j),
                assessment.Sigmas[j],
                variable.IsMeasured ? Math.Min(1, scoreVariances[j] * assessment.Test.Covariance.Variances[j]) : double.NaN,
                detectable[j]))],
            Twins.Find(at.System),
            Dependences(at),
            MeterAdviser.Advise(at, assessment),
            [.. Notes(model, assessment, evidence)]);
    }

    /// <summary>Without a nominal, numbers that differ from each other, so that no slope is zero by coincidence.</summary>
    private static double TypicalValue(Variable variable, int index)
    {
        double jitter = (index + 1) * 0.6180339887498949 % 1;
        double spread = Math.Max(variable.Noise.IsRelative ? 0 : variable.Noise.Amount, variable.Offset.IsRelative ? 0 : variable.Offset.Amount);
        return variable.Nominal ?? (variable.Range is var (low, high)
            ? low + ((high - low) * (0.4 + (0.2 * jitter)))
            : Math.Clamp((40 + (20 * jitter)) * (spread > 0 ? spread : 1), variable.Min, variable.Max));
    }

    /// <summary>Baarda's minimal detectable bias: the test's limit plus the power's quantile, over the score's deviation.</summary>
    private static double[] DetectableBiases(Linearisation at, Evidence evidence)
    {
        const double missRate = 0.1;
        var test = new BalanceTest(at, Weighting.Lasting, Limits.Alpha);
        test.Run(evidence, CancellationToken.None);
        double[] variances = test.Posterior.ScoreVariances().ToArray();
        double shift = Limits.Sidak(variances.Count(variance => variance > 0)) + Limits.OneSided(missRate);
        return [.. variances.Select(variance => variance > 0 ? shift / Math.Sqrt(variance) : double.NaN)];
    }

    private static List<Dependence> Dependences(Linearisation at) => [.. Enumerable.Range(0, at.Residuals.Length)
        .Where(at.System.IsDependent)
        .Take(MostExplained)
        .Select(row => new Dependence(
            at.Model.Row(row).Name,
            [.. at.System.Explain(row).Where(term => term.Row != row).Select(term => at.Model.Row(term.Row).Name)]))];

    private static IEnumerable<string> Notes(UnitModel model, Assessment assessment, Evidence evidence)
    {
        HashSet<int> used = [.. model.Equations.Columns, .. model.Kpis.Columns];
        bool hasNominals = model.Variables.All(variable => !variable.IsMeasured || variable.Nominal is not null);
        (string Note, Func<Variable, int, bool> AppliesTo)[] checks =
        [
            ("No equation uses {0}.", (_, j) => j < model.FirstKpi && !used.Contains(j)),
            ("The equations alone force {0} to zero; is a stream left out of a balance?", (variable, j) => variable.IsMeasured
                && assessment.Sigmas[j] < 1e-9 * evidence.Scales[j] && Math.Abs(assessment.Values[j]) < 1e-6 * evidence.Scales[j]),
            ("The nominal values do not fit the balances at {0}.", (_, j) => hasNominals && assessment.Z[j] > 3 * Math.Sqrt(model.Horizon)),
            ("A percentage needs a 'nominal' or 'range' to stay sensible near zero; give one to {0}.",
                (variable, _) => (variable.Noise.IsRelative || variable.Offset.IsRelative) && variable.UsualLevel == 0),
            ("The figures above depend on the operating point, which was guessed; give {0} a 'nominal'.",
                (variable, _) => !model.Equations.IsLinear && variable is { IsMeasured: true, Nominal: null }),
        ];
        return checks
            .Select(check => (check.Note, Names: model.Variables.Where(check.AppliesTo).Select(variable => variable.Name).ToArray()))
            .Where(found => found.Names.Length > 0)
            .Select(found => found.Note.Replace("{0}", Prose.List(found.Names), StringComparison.Ordinal));
    }
}
