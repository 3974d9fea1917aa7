using Recond.Estimation;
using Recond.Estimation.Checking;
using Recond.Estimation.Results;
using Recond.Models;

namespace Recond.Reports;

/// <summary>What <c>recond check</c> tells a person about a model.</summary>
internal static class AnalysisReport
{
    public static void Write(ModelAnalysis analysis, TextWriter output)
    {
        UnitModel model = analysis.Model;
        output.WriteLine($"{model.Name}: a valid {(model.Equations.IsLinear ? "linear" : "nonlinear")} model of " +
            $"{Figures.Count(model.Variables.Count, "variable")}, {Figures.Count(model.Variables.Count(v => v.IsMeasured), "meter")} " +
            $"and {Figures.Count(model.Balances.Count, "balance")}, with {Figures.Count(analysis.Dof, "degree")} of freedom.");
        output.WriteLine();
        WriteVariables(analysis, output);
        output.WriteLine();
        output.WriteLine("sigma: of the reconciled value, over a full horizon. redundancy: from 0, unchecked, to 1, fixed by the others.");
        output.WriteLine("detectable: the smallest lasting bias that the measurement test finds 9 times in 10, healthy offsets allowed for.");
        WriteSection(output, "Meters that cannot be told apart", analysis.Twins.Select(group => string.Join(", ", group.Select(Name))));
        WriteSection(output, "Dependent equations, which add nothing", analysis.Dependences.Select(Describe));
        WriteSection(output, "An extra meter would help most on", analysis.Advice.Select(Advise));
        WriteSection(output, "Take note", analysis.Notes);
        output.WriteLine();

        string Name(int j) => model.Variables[j].Name;

        string Advise(MeterAdvice advice) => $"{Name(advice.Variable)}: it " + Prose.List([.. new[]
        {
            advice.MadeObservable > 0 ? $"makes {Figures.Count(advice.MadeObservable, "variable")} observable" : null,
            advice.MadeRedundant > 0 ? $"lets {Figures.Count(advice.MadeRedundant, "unchecked meter")} be checked" : null,
            advice.VarianceRemoved >= 0.0005 ? $"lowers the values' variance by {Figures.Fixed(100 * advice.VarianceRemoved, 1)} % on average" : null,
        }.OfType<string>().DefaultIfEmpty("changes little")]);
    }

    private static void WriteVariables(ModelAnalysis analysis, TextWriter output)
    {
        var table = new TextTable("variable", "class", ">sigma", ">redundancy", ">detectable", "unit");
        foreach ((Variable variable, VariableAnalysis found) in analysis.Model.Variables.Zip(analysis.Variables))
        {
            table.Add(
                variable.Name,
                found.Class.Word(),
                Figures.Significant(found.Sigma),
                Figures.Fixed(found.Redundancy, 3),
                found.Class == VariableClass.Nonredundant ? "none" : Figures.Significant(found.DetectableBias),
                variable.Unit ?? "");
        }

        table.Write(output);
    }

    private static string Describe(Dependence dependence) => dependence.On.Count == 0
        ? $"{dependence.Equation} says nothing about any variable here"
        : $"{dependence.Equation} follows from {Prose.List(dependence.On)}";

    private static void WriteSection(TextWriter output, string title, IEnumerable<string> lines)
    {
        foreach ((int index, string line) in lines.Index())
        {
            if (index == 0)
            {
                output.WriteLine();
                output.WriteLine($"{title}:");
            }

            output.WriteLine($"  {line}");
        }
    }
}
