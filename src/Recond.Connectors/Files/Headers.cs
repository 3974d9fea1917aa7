using System.Buffers;
using Recond.Connectors.Files.Cells;
using Recond.Connectors.Files.Sheets;
using Recond.Models;

namespace Recond.Connectors.Files;

/// <summary>Reads one row as the header of a long or a wide file.</summary>
internal sealed class Headers(UnitModel model, TagIndex tags)
{
    private const int WidestLong = 100;

    private static readonly SearchValues<char> BeforeSuffix = SearchValues.Create(" ._-:/");

    private static readonly string[] TagWords =
    [
        "tag", "tagname", "tag name", "tagid", "tag id", "name", "point", "pointname", "point name", "variable",
        "signal", "item", "id",
    ];

    private static readonly string[] ValueWords =
        ["value", "val", "v", "reading", "pv", "numericvalue", "valuey", "wert", "messwert", "valeur", "valor"];

    private static readonly string[] QualityNames =
    [
        "quality", "status", "q", "qual", "statuscode", "status code", "opcquality", "quality code", "qualitycode",
        "isgood", "good", "qualität", "qualité", "flag",
    ];

    private static readonly string[] UnitWords = ["unit", "units", "uom", "engunits", "einheit"];

    /// <param name="below">The rows under it.</param>
    public Layout? Long(ISheet sheet, Row row, IReadOnlyList<Row> below)
    {
        string[] folded = row.Cells.Length > WidestLong ? [] : [.. row.Cells.Select(Word)];
        if (IndexOf(folded, ValueWords) is not (>= 0 and var value))
        {
            return null;
        }

        // The column that holds the model's tags, whatever it is called. A long file may start with other tags.
        (int tag, int count) = Enumerable.Range(0, folded.Length)
            .Select(index => (index, Count: below.Count(next => index != value && tags.Find(next[index]) is not null)))
            .MaxBy(column => column.Count);
        bool isWide = row.Cells.Any(cell => tags.Find(cell) is { Looseness: 0 });
        tag = count > 0 && !isWide ? tag : IndexOf(folded, TagWords);
        return tag < 0 || (count == 0 && isWide) || !below.Take(5).Any(next => next[tag] != "" && next[value] != "")
            ? null
            : new Layout(sheet, row, [new ValueColumn(value, -1, IndexOf(folded, QualityNames))])
            {
                Tag = tag,
                Unit = IndexOf(folded, UnitWords),
            };
    }

    public Layout Wide(ISheet sheet, Row row)
    {
        Dictionary<int, (ValueColumn Column, int Looseness)> columns = [];
        Dictionary<int, int> qualities = [];
        foreach ((int index, string cell) in row.Cells.Index())
        {
            // "FI101.Value", "FI101 Quality" and "FI101 (Quality)" are all of FI101.
            int cut = cell.AsSpan().LastIndexOfAny(BeforeSuffix);
            string suffix = cut > 0 ? Labels.Fold(cell[(cut + 1)..]).Trim('(', ')', '[', ']') : "";
            string label = suffix is "value" or "valuey" && tags.Find(cell) is null or { Unit: not null }
                ? cell[..cut]
                : cell;
            var match = tags.Find(label);
            if (match is null or { Unit: not null } && QualityNames.Contains(suffix)
                && tags.Find(cell[..cut]) is { } owner)
            {
                qualities[owner.Variable] = index;
            }
            else if (match is var (variable, looseness, unit))
            {
                // Of one tag in two units, the model's is meant.
                bool fits = unit is null || Labels.SameUnit(unit, model.Variables[variable].Unit ?? "");
                looseness = (2 * looseness) + (fits ? 0 : 1);
                (ValueColumn? rival, int best) = columns.GetValueOrDefault(variable, (null!, int.MaxValue));
                columns[variable] = looseness < best ? (new(index, variable, -1, unit) { Label = label }, looseness)
                    : looseness == best ? (rival with { Twin = index }, best)
                    : (rival, best);
            }
        }

        return new Layout(sheet, row, [.. columns.Values.Select(
            found => found.Column with { Quality = qualities.GetValueOrDefault(found.Column.Variable, -1) })]);
    }

    /// <summary>Adds the qualities that name no tag: one after each value, or one for the whole row.</summary>
    public Layout WithBareQualities(Layout wide, Row[] data)
    {
        int[] bare = [.. Enumerable.Range(0, wide.Header.Cells.Length).Where(index =>
            QualityNames.Contains(Word(wide.Header[index]))
            && data.Any(row => QualityWords.IsVerdict(row[index])))];
        int QualityOf(ValueColumn column) => column.Quality >= 0 ? column.Quality
            : bare is [var only] ? only
            : bare.Contains(column.Index + 1) ? column.Index + 1
            : -1;

        return wide with { Values = [.. wide.Values.Select(column => column with { Quality = QualityOf(column) })] };
    }

    private static int IndexOf(string[] folded, string[] words) =>
        words.Select(word => Array.IndexOf(folded, word)).FirstOrDefault(index => index >= 0, -1);

    /// <summary>Empty for a tag of the model, which is no heading even if it is called "V" or "Q".</summary>
    private string Word(string cell) =>
        tags.Find(cell) is { Looseness: 0 } ? "" : Labels.Fold(Labels.SplitUnit(cell)?.Name ?? cell);
}
