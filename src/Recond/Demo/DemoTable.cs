using System.Globalization;
using Recond.Estimation.Results;
using Recond.Models;
using Spectre.Console;
using Spectre.Console.Rendering;

namespace Recond.Demo;

/// <summary>Results as a picture of raw against reconciled values. Both units fit 80 by 24.</summary>
internal static class DemoTable
{
    private const int PanelWidth = 39;
    private const double FarOff = 4;

    public static IRenderable Of(IReadOnlyList<(CycleResult Result, string Story)> units, int width) => new Rows(
    [
        .. units.SelectMany(unit => Picture(unit.Result, unit.Story, width)),
        .. units.SelectMany(unit => unit.Result.Alarms)
            .Select(alarm => new Text($"ALARM {alarm.Message}", new Style(Color.Red, decoration: Decoration.Bold)))
            .DefaultIfEmpty(new Text("No alarms.")),
    ]);

    public static string Headline(CycleResult result) => string.Create(
        CultureInfo.InvariantCulture,
        $"{result.Model.Name,-6} cycle {result.Cycle,-4} {result.Status.Word(),-10} "
            + $"{(result.Usable ? "usable" : "not usable"),-10}  "
            + $"chi2 {Number(result.Global.Chi2)} (limit {Number(result.Global.Limit)})");

    /// <summary>How many sigmas the raw reading is from what it should be; NaN if either is lacking.</summary>
    public static double Gap(Variable variable, VariableResult found) =>
        variable.Delay > TimeSpan.Zero
            ? found.Z
            : Math.Abs(found.Reading - found.Value) / variable.Noise.At(Math.Abs(found.Value));

    public static string Number(double value) =>
        double.IsFinite(value) ? value.ToString(Math.Abs(value) < 10 ? "F3" : "F2", CultureInfo.InvariantCulture) : "-";

    private static IRenderable[] Picture(CycleResult result, string story, int width)
    {
        // A dynamic unit shows its sensors and what its equations give; its states and inputs would not fit.
        UnitModel model = result.Model;
        int[] shown = [.. Enumerable.Range(0, model.Variables.Count)
            .Skip(model.Dynamics?.Independent ?? 0)
            .Where(j => j < model.FirstKpi || model.Variables[j].IsMeasured)];
        int panels = Math.Clamp(width / PanelWidth, 1, 2);
        int names = shown.Max(j => model.Variables[j].Name.Length);
        IRenderable[] tables =
            [.. shown.Chunk((shown.Length + panels - 1) / panels).Select(variables => Panel(result, variables, names))];
        return
        [
            new Text(Headline(result), new Style(decoration: Decoration.Bold)),
            new Text($"Plant: {story}", new Style(decoration: Decoration.Italic)),
            new Grid().AddColumns(tables.Length).AddRow(tables),
        ];
    }

    private static Table Panel(CycleResult result, int[] variables, int nameWidth)
    {
        Table table = new Table().NoBorder().AddColumns(
            Heading("tag", nameWidth),
            Heading("raw", 6).RightAligned(),
            Heading("reconciled", 10).RightAligned(),
            Heading("quality", 11));
        foreach (int i in variables)
        {
            (Variable variable, VariableResult found) = (result.Model.Variables[i], result.Variables[i]);
            bool isSuspect = result.Alarms.Any(alarm => alarm.Suspects.Contains(variable.Name));
            bool isFarOff = Gap(variable, found) > FarOff;
            Style style = isSuspect ? new Style(Color.Red) : Style.Plain;
            table.AddRow(
                new Text(variable.Name, style),
                new Text(Number(found.Reading), isFarOff && !isSuspect ? new Style(Color.Yellow) : style),
                new Text(Number(found.Value), style),
                new Text(found.Quality.Word(), style));
        }

        return table;
    }

    private static TableColumn Heading(string text, int width) =>
        new(new Text(text, new Style(decoration: Decoration.Underline)))
        {
            Width = width,
            NoWrap = true,
            Padding = new Padding(0, 0, 1, 0),
        };
}
