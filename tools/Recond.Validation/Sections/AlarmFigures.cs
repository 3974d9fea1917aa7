using Recond.Estimation.Results;
using Recond.Models;
using Recond.Simulation.Scenarios;

namespace Recond.Validation.Sections;

/// <summary>The scenario suite on one example: silence while it is healthy, and the right alarm when not.</summary>
internal sealed class AlarmFigures(string example)
{
    private const int Plants = 20;
    private const int Cycles = 50_000;
    private const int Runs = 320;

    private static readonly AlarmKind[] Kinds =
        [AlarmKind.Bias, AlarmKind.Drift, AlarmKind.Frozen, AlarmKind.Noisy, AlarmKind.Leak];

    public void WriteHealthy(TextWriter output)
    {
        var plants = HealthyPlants.Run(Examples.Load(example), Plants, Cycles);
        output.WriteTable(
            ["Cycles", "Alarms", "MSE", "MSE of plain SiM", "Usable, %", "Misleading cycles"],
            [[
                $"{Plants} plants of {Cycles}",
                $"{plants.Alarms.Count}",
                Markdown.Fixed(plants.Error, 3),
                Markdown.Fixed(plants.PlainError, 3),
                Markdown.Fixed(100 * plants.UsableShare, 1),
                $"{plants.Misleading}",
            ]]);
    }

    public void WriteFaults(TextWriter output)
    {
        UnitModel model = Examples.Load(example);
        Scenario[] scenarios =
        [
            Scenario.Bias(model), Scenario.Drift(model), Scenario.Frozen(model), Scenario.Noisy(model),
            Scenario.Leak(model), Scenario.TwoBiases(model),
        ];
        Outcome[][] outcomes = Array.ConvertAll(scenarios, scenario => scenario.Run(Runs));
        output.WriteTable(
            ["Fault", "Cycles allowed", "Right, %", "Median delay", "MSE afterwards", "Misleading afterwards, %"],
            scenarios.Zip(outcomes, Summary));
        output.WriteTable(
            ["Runs", .. Kinds.Select(kind => $"`{kind.Word()}`"), "Mixed", "Listed", "Partial", "Wrong", "Silent"],
            scenarios.Zip(outcomes, Confusion));

        (double found, double told) = (Error(outcomes[0]), Error(scenarios[0].Run(Runs, isTold: true)));
        output.WriteLine(
            $"{Scenario.WellChecked(model).Length} meters have a redundancy above 0.4. With the biased one out of "
            + $"service from the start the MSE is {Markdown.Fixed(told, 3)};");
        output.WriteLine($"having to find it gives {Markdown.Fixed(found / told, 3)} times that.");
    }

    private static double Error(Outcome[] outcomes) => outcomes.Average(run => run.Afterwards.MeanSquaredError);

    private static string[] Summary(Scenario scenario, Outcome[] outcomes)
    {
        long[] delays = [.. outcomes.Where(scenario.IsRight).Select(run => run.Delay).Order()];
        return
        [
            scenario.Title,
            $"{scenario.Allowed}",
            Markdown.Fixed(100.0 * delays.Length / outcomes.Length, 1),
            delays is [] ? "-" : $"{delays[delays.Length / 2]}",
            Markdown.Fixed(Error(outcomes), 3),
            Markdown.Fixed(100 * outcomes.Average(run => (double)run.Afterwards.Misleading / run.Afterwards.Cycles), 2),
        ];
    }

    private static string[] Confusion(Scenario scenario, Outcome[] outcomes) =>
    [
        scenario.Title,
        .. Kinds.Select(kind => $"{outcomes.Count(run => run.Blame == Blame.Exact && run.Kind == kind)}"),
        $"{outcomes.Count(run => run.Blame == Blame.Exact && !Kinds.Any(kind => kind == run.Kind))}",
        .. Enum.GetValues<Blame>().Skip(1).Select(blame => $"{outcomes.Count(run => run.Blame == blame)}"),
    ];
}
