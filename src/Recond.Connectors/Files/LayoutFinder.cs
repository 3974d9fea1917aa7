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

    private readonly Headers _headers = new(model, tags);

    /// <exception cref="BadInputException">No way to read the file shows such a header, or two sheets do.</exception>
    public Layout Find(IEnumerable<ISheet> candidates)
    {
        List<Finding> findings = [];
        Row widest = new(1, []);
        foreach (ISheet sheet in candidates)
        {
            int cells = 0;
            Row[] rows = [.. sheet.Rows().Take(MostRows).TakeWhile(row => (cells += row.Cells.Length) < MostCells)];
            widest = rows.Take(20).Append(widest).MaxBy(row => row.Extent);
            if (rows.Select((_, k) => Try(sheet, rows, k)).MaxBy(found => found.Score) is { Matches: > 0 } finding)
            {
                findings.Add(finding);
                if (sheet.Name is null && finding.Score > tags.Count)
                {
                    break;
                }
            }
        }

        Finding best = findings.MaxBy(finding => finding.Score) ?? throw NoHeader(widest);
        RefuseTwins(best, findings);
        Layout layout = best.Layout;
        Row[] data = [.. best.Below.Where(row => layout.Values.Any(column => IsNumeric(row[column.Index])))];
        data = data.Length > 0 ? data : [.. best.Below.Where(row => row.Extent > 0)];
        int width = data.CountBy(row => row.Cells.Length).OrderByDescending(count => count.Value).FirstOrDefault().Key;
        layout = layout.IsLong ? layout : _headers.WithBareQualities(layout, data);
        return new TimeColumns(path, options, layout with { Width = Math.Max(width, layout.Header.Extent) }, data)
            .Find();
    }

    private static bool IsNumeric(string cell) =>
        cell is [Row.Typed, ..] || !double.IsNaN(NumberText.Parse(cell, '.')) || NumberText.BeforeUnit(cell).Length > 0;

    private Finding Try(ISheet sheet, Row[] rows, int k)
    {
        Row[] below = rows[(k + 1)..];
        Layout layout = _headers.Long(sheet, rows[k], below) ?? _headers.Wide(sheet, rows[k]);

        // A row of a long file names a tag too, but has other tags under it where a header has numbers.
        bool isData = layout is { IsLong: false, Values: [var only] }
            && below.Take(5).Count(next => tags.Find(next[only.Index]) is not null && !IsNumeric(next[only.Index])) > 1;

        // Of two ways to split one column of decimal commas, the right one has rows as long as its header.
        double fit = below.Take(5).Count(next => next.Extent == rows[k].Extent) / 10.0;
        int matches = layout.IsLong ? tags.Count : isData ? 0 : layout.Values.Count;
        return new Finding(layout, below, matches, matches + fit);
    }

    private void RefuseTwins(Finding best, List<Finding> all)
    {
        Row header = best.Layout.Header;
        if (best.Layout.Values.FirstOrDefault(column => column.Twin >= 0) is { } twin)
        {
            throw Coverage.Twins(new Place(path, header.Line), header[twin.Index], header[twin.Twin]);
        }

        string[] sheets = [.. all.Where(other => other.Matches == best.Matches && other.Below.Length > 0)
            .Select(other => other.Layout.Sheet.Name).OfType<string>().Select(Remarks.Quote)];
        if (sheets.Length > 1)
        {
            throw new BadInputException(
                new Place(path), $"the sheets {Prose.List(sheets)} each have the tags; name one with --sheet");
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

    private sealed record Finding(Layout Layout, Row[] Below, int Matches, double Score);
}
