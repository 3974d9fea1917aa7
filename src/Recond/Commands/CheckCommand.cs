using System.CommandLine;
using Recond.Estimation;
using Recond.Estimation.Checking;
using Recond.Models;
using Recond.Models.Files;
using Recond.Reports;
using Recond.Sites;

namespace Recond.Commands;

internal static class CheckCommand
{
    public static Command Create(Terminal terminal)
    {
        var command =
            new Command("check", "Validate a model or site file, and say what its meters can and cannot tell.");
        var file = new Argument<string>("FILE") { Description = "A model file or a site file" };
        var json = new Option<bool>("--json") { Description = "Print each model's analysis as a line of JSON" };
        command.Arguments.Add(file);
        command.Options.Add(json);
        command.SetAction(parsed =>
        {
            foreach (UnitModel model in Models(parsed.GetRequiredValue(file)))
            {
                ModelAnalysis analysis = ModelAnalyser.Analyse(model);
                if (parsed.GetValue(json))
                {
                    new JsonLines(terminal.Out).Write(analysis, AnalysisJson.Write);
                }
                else
                {
                    AnalysisReport.Write(analysis, terminal.Out);
                }
            }

            return ExitCode.Done;
        });
        return command;
    }

    private static IReadOnlyList<UnitModel> Models(string path)
    {
        var problems = new Problems();
        Setting? root = YamlFile.Load(path, problems);
        if (root is not null && SiteFile.IsSite(root))
        {
            return [.. SiteFile.Load(path).Units.Select(unit => unit.Model)];
        }

        UnitModel? model = ModelLoader.Read(root, problems);
        problems.ThrowIfAny();
        return [model!];
    }
}
