using Recond.Estimation.Methods;
using Recond.Models;
using Recond.Simulation.Studies;

namespace Recond.Validation.Sections;

/// <summary>Whether the reported sigmas are honest: how often value ± 1.96 sigma holds the truth.</summary>
internal static class Coverage
{
    private const int Trials = 10_000;

    public static void Write(TextWriter output)
    {
        ErrorModel[] errorModels =
            [new ErrorModel.Normal(), new ErrorModel.Contaminated(10), new ErrorModel.Failure(3)];
        string[] examples = ["steam", "pai-fisher", "exchangers"];
        output.WriteTable(
            ["Model", "Errors", "`sim`", "`wls`"],
            from errors in errorModels
            from example in examples
            let study = new Study(new Experiment(Examples.Load(example), errors), Trials)
            select (string[])[example, $"`{errors.Name}`", Cell(study, "sim"), Cell(study, "wls")]);
    }

    private static string Cell(Study study, string method)
    {
        StudyResult result = study.Run(Method.Named(method), OutlierRule.Default);
        double[] each = [.. result.Coverages.Where(double.IsFinite)];
        return $"{Percent(result.Coverage.Value)} ({Percent(each.Min())} to {Percent(each.Max())})"
            + (result.Failures.Count > 0 ? $", {result.Failures.Count} unsolved" : "");

        static string Percent(double share) => Markdown.Fixed(100 * share, 1);
    }
}
