using System.CommandLine;
using Recond.Connectors.Files;
using Recond.Estimation.Alarms;
using Recond.Estimation.Cycles;
using Recond.Estimation.Results;
using Recond.Models;
using Recond.Reports;

namespace Recond.Commands;

internal static class ReplayCommand
{
    public static Command Create(Terminal terminal)
    {
        var command = new Command("replay", "Run a file through the daemon's whole pipeline, one row a cycle.");
        var input = new ReadingsArguments(command);
        var json = new Option<bool>("--json") { Description = "Print each cycle's result document on a line" };
        command.Options.Add(json);
        command.SetAction(parsed =>
        {
            UnitModel model = input.Model(parsed);
            using ReadingsFile file = input.Open(parsed, model, terminal);
            var unit = new Unit(model with { Cycle = file.Cycle });
            IEnumerable<CycleResult> results =
                file.Read().Select(snapshot => unit.Step(snapshot));
            if (parsed.GetValue(json))
            {
                var lines = new JsonLines(terminal.Out);
                foreach (CycleResult result in results)
                {
                    lines.Write(result, ResultJson.Write);
                }
            }
            else
            {
                WriteReport(results, terminal.Out);
            }

            return ExitCode.Done;
        });
        return command;
    }

    private static void WriteReport(IEnumerable<CycleResult> results, TextWriter output)
    {
        CycleResult? last = null;
        long usable = 0;
        foreach (CycleResult result in results)
        {
            (last, usable) = (result, usable + (result.Usable ? 1 : 0));
            foreach ((AlarmChange change, Alarm alarm, DateTimeOffset time) in result.Events)
            {
                string message = change == AlarmChange.Cleared ? "" : $": {alarm.Message}";
                output.WriteLine($"{time.UtcDateTime:u}  {change.Word(),-7}  {alarm.Id}{message}");
            }
        }

        string cycles = Figures.Count(last!.Cycle, "cycle");
        output.WriteLine($"{last.Model.Name}: {cycles}, {usable} usable. The last was {last.Status.Word()}:");
        output.WriteLine();
        ResultReport.Write(last, output);
    }
}
