using System.Globalization;
using Recond.Estimation.Results;
using Recond.Models;
using Spectre.Console;
using Spectre.Console.Rendering;

namespace Recond.Demo;

/// <summary>One result as a picture of raw against reconciled values. The steam network fits 80 by 24.</summary>
internal static class DemoTable
{
    private const int PanelWidth = 39;
    private const double FarOff = 4;

    public static IRenderable Of(CycleResult result, string story, int width)
    {
        int panels = Math.Clamp(width / PanelWidth, 1, 2);
        IRenderable[] tables = [.. Enumerable.Range(0, result.Variables.Count)
            .Chunk((result.Variables.Count + panels - 1) / panels)
            .Select(variables => Panel(result, variables))];
        IEnumerable<Text> alarms = result.Alarms
            .Select(alarm => new Text($"ALARM {alarm.Message}", new Style(Color.Red, decoration: Decoration.Bold)))
            .DefaultIfEmpty(new Text("No alarms."));
        return new Rows(
        [
            new Text($"Plant: {story}", new Style(decoration: Decoration.Italic)),
            new Text(Headline(result), new Style(decoration: Decoration.Bold)),
            new Grid().AddColumns(tables.Length).AddRow(tables),
            .. alarms,
        ]);
    }

    public static string Headline(CycleResult result) => string.Create(
        CultureInfo.InvariantCulture,
        $"cycle {result.Cycle,-4} {result.Status.Word(),-10} {(result.Usable ? "usable" : "not usable"),-10}  "
            + $"chi2 {Number(result.Global.Chi2)} (limit {Number(result.Global.Limit)})");

    /// <summary>How many sigmas the raw reading is from the reconciled value; NaN if either is lacking.</summary>
    public static double Gap(Variable variable, VariableResult found) =>
        Math.Abs(found.Reading - found.Value) / variable.Noise.At(Math.Abs(found.Value));

    public static string Number(double value) =>
        double.IsFinite(value) ? value.ToString(Math.Abs(value) < 10 ? "F3" : "F2", CultureInfo.InvariantCulture) : "-";

    private static Table Panel(CycleResult result, int[] variables)
    {
        Table table = new Table().NoBorder().AddColumns(
            Heading("tag", 3),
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
        new(new Text(text, new Style(decoration: Decoration.Underline))) { Width = width, NoWrap = true };
}
