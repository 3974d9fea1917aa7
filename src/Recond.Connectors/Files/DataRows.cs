using System.Buffers;
using System.Globalization;
using Recond.Connectors.Files.Cells;
using Recond.Connectors.Files.Sheets;
using Recond.Models;

namespace Recond.Connectors.Files;

/// <summary>Tells the rows of readings from the units, rulers, totals and wreckage among them.</summary>
internal sealed class DataRows(Layout layout, UnitModel model, DateOrder? order)
{
    private static readonly string[] Summaries =
        ["total", "totals", "sum", "average", "avg", "mean", "min", "max", "minimum", "maximum", "count", "summe"];

    private static readonly SearchValues<char> Ruler = SearchValues.Create("-=_*`:+ ");

    /// <summary>The rows that were left out as malformed, in the last pass.</summary>
    public long Malformed { get; private set; }

    /// <param name="remarks">Null to keep quiet, in a second pass.</param>
    public IEnumerable<(Row Row, Moment? Time)> Read(Remarks? remarks, Action<double> progress)
    {
        bool hasBegun = false;
        Malformed = 0;
        foreach (Row row in layout.Sheet.Rows(progress).SkipWhile(row => row.Line <= layout.Header.Line))
        {
            Moment? time = layout.Times.Count > 0 ? TimeOf(row) : null;
            if (time is null && (IsDecoration(row) || (!hasBegun && IsPreamble(row, remarks))))
            {
                continue;
            }

            if (Flaw(row, time) is { } flaw)
            {
                Malformed++;
                remarks?.Add("malformed rows", row.Line, $"{flaw}, so the row is left out");
                continue;
            }

            hasBegun = true;
            yield return (row, time);
        }
    }

    private Moment? TimeOf(Row row) => Moment.Parse(
        layout.SecondsPerCount == 1 ? layout.TimeOf(row)
            : (Moment.AsNumber(layout.TimeOf(row)) * layout.SecondsPerCount).ToString(CultureInfo.InvariantCulture),
        layout.Count,
        order);

    /// <summary>A blank, a ruler, a comment, or the header again where two exports were joined.</summary>
    private bool IsDecoration(Row row) => row.Cells.All(cell => !cell.AsSpan().ContainsAnyExcept(Ruler))
        || (row[0] is ['#', ..] or ['/', '/', ..] && !BadWords.Contains(row[0]))
        || layout.Values.All(column => row[column.Index] == layout.Header[column.Index]);

    /// <summary>Units or descriptions under the header. A unit that is not the model's is worth a word.</summary>
    private bool IsPreamble(Row row, Remarks? remarks)
    {
        bool IsReading(string cell) => BadWords.Contains(cell) && cell is not ("" or "-")
            || !double.IsNaN(NumberText.Parse(cell, '.')) || !double.IsNaN(NumberText.Parse(cell, ','));

        if (layout.Values.Any(column => IsReading(row[column.Index])))
        {
            return false;
        }

        foreach (ValueColumn column in layout.IsLong || remarks is null ? [] : layout.Values)
        {
            Coverage.CheckUnit(model.Variables[column.Variable], row[column.Index], row.Line, remarks!);
        }

        return true;
    }

    private string? Flaw(Row row, Moment? time) => row.Flaw ?? layout.Misfit(row) ?? time switch
    {
        null when layout.Times.Count > 0 => $"{Remarks.Quote(layout.TimeOf(row))} is not a time",
        null when !layout.IsLong && row[0] is [>= 'A', ..] && Summaries.Contains(Labels.Fold(row[0]).TrimEnd(':')) =>
            $"{Remarks.Quote(row[0])} is a summary",
        _ => null,
    };
}
