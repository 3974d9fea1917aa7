using System.Buffers;
using Recond.Connectors.Files.Cells;
using Recond.Connectors.Files.Sheets;
using Recond.Estimation;
using Recond.Models;
using Recond.Models.Files;

namespace Recond.Connectors.Files;

/// <summary>Finds a file's header among its first rows: the one that names the most of the model's tags.</summary>
internal sealed class LayoutFinder(string path, UnitModel model, TagIndex tags, ReadingsOptions options)
{
    private const int MostRows = 300;
    private const int MostCells = 2_000_000;

    private static readonly SearchValues<char> BeforeSuffix = SearchValues.Create(" ._-:/");

    private static readonly string[] TagWords =
        ["tag", "tagname", "tag name", "tagid", "name", "point", "pointname", "variable", "signal", "item", "id"];

    private static readonly string[] ValueWords = ["value", "val", "v", "reading", "pv", "wert", "numericvalue"];

    private static readonly string[] QualityWords =
        ["quality", "status", "q", "qual", "statuscode", "status code", "opcquality", "isgood", "good"];

    /// <exception cref="BadInputException">No way to read the file shows such a header.</exception>
    public Layout Find(IEnumerable<ISheet> candidates)
    {
        (Layout? Layout, Row[] Rows, double Score) best = (null, [], 0);
        Row widest = new(1, []);
        foreach (ISheet sheet in candidates)
        {
            int cells = 0;
            Row[] rows = [.. sheet.Rows().Take(MostRows).TakeWhile(row => (cells += row.Cells.Length) < MostCells)];
            widest = rows.Take(20).Append(widest).MaxBy(row => row.Extent);
            foreach ((int k, Row row) in rows.Index())
            {
                // Of two ways to split one column of decimal commas, the right one has rows as long as its header.
                double fit = rows.Skip(k + 1).Take(5).Count(next => next.Extent == row.Extent) / 10.0;
                (Layout? layout, int matches) = Long(sheet, row) is { } table ? (table, tags.Count) : Wide(sheet, row);
                best = matches > 0 && matches + fit > best.Score ? (layout, rows[(k + 1)..], matches + fit) : best;
            }

            if (best.Score >= tags.Count + 0.1)
            {
                break;
            }
        }

        Layout found = best.Layout ?? throw NoHeader(widest);
        RefuseTwins(found);
        Row[] data =
            [.. best.Rows.Where(row => found.Values.Any(column => !double.IsNaN(Moment.AsNumber(row[column.Index]))))];
        int width = data.CountBy(row => row.Cells.Length).OrderByDescending(count => count.Value).FirstOrDefault().Key;
        return new TimeColumns(path, options).Add(found with { Width = Math.Max(width, found.Header.Extent) }, data);
    }

    private static int IndexOf(string[] folded, string[] words) =>
        words.Select(word => Array.IndexOf(folded, word)).FirstOrDefault(index => index >= 0, -1);

    private Layout? Long(ISheet sheet, Row row)
    {
        if (row.Cells.Length > 100)
        {
            return null;
        }

        string[] folded = [.. row.Cells.Select(cell => tags.Find(cell) is { Looseness: 0 } ? "" : Labels.Fold(cell))];
        (int tag, int value) = (IndexOf(folded, TagWords), IndexOf(folded, ValueWords));
        return tag >= 0 && value >= 0 && folded.Count(cell => cell != "") > 2
            ? new Layout(sheet, row, [new ValueColumn(value, -1, IndexOf(folded, QualityWords))]) { Tag = tag }
            : null;
    }

    private (Layout?, int) Wide(ISheet sheet, Row row)
    {
        Dictionary<int, (ValueColumn Column, int Looseness)> columns = [];
        Dictionary<int, int> qualities = [];
        foreach ((int index, string cell) in row.Cells.Index())
        {
            // "FI101.Value" and "FI101 Quality" are both of FI101.
            int cut = cell.AsSpan().LastIndexOfAny(BeforeSuffix);
            string suffix = cut > 0 ? Labels.Fold(cell[(cut + 1)..]) : "";
            var match = tags.Find(cell) ?? (suffix == "value" ? tags.Find(cell[..cut]) : null);
            if (match is var (variable, looseness, unit)
                && looseness < columns.GetValueOrDefault(variable, (null!, int.MaxValue)).Looseness)
            {
                columns[variable] = (new ValueColumn(index, variable, -1, unit), looseness);
            }
            else if (QualityWords.Contains(suffix) && tags.Find(cell[..cut]) is { } owner)
            {
                qualities[owner.Variable] = index;
            }
        }

        ValueColumn[] values = [.. columns.Values.Select(
            found => found.Column with { Quality = qualities.GetValueOrDefault(found.Column.Variable, -1) })];
        return (new Layout(sheet, row, values), values.Length);
    }

    private void RefuseTwins(Layout layout)
    {
        var counts = layout.Header.Cells.CountBy(Labels.Fold).ToDictionary();
        foreach (ValueColumn column in layout.IsLong ? [] : layout.Values)
        {
            string header = layout.Header[column.Index];
            if (counts[Labels.Fold(header)] > 1
                && layout.Header.Cells.Count(cell => tags.Find(cell) == tags.Find(header)) > 1)
            {
                throw new BadInputException(
                    new Place(path, layout.Header.Line), $"the header has '{header}' more than once; keep one column");
            }
        }
    }

    private BadInputException NoHeader(Row widest)
    {
        string wanted = Prose.List([.. model.Variables.Where(meter => meter.IsMeasured).Select(meter => meter.Tag)]);
        string found =
            Prose.List([.. widest.Cells.Where(cell => cell != "").Select(Remarks.Quote).DefaultIfEmpty("nothing")]);
        return new BadInputException(
            new Place(path, widest.Line),
            $"no header in the first {MostRows} rows names any of the model's tags ({wanted}), or has the columns tag, "
            + $"time and value; this row has {found}. Give each variable its column's name as 'tag'");
    }
}
