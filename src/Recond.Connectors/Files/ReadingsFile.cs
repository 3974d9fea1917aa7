using System.Globalization;
using nietras.SeparatedValues;
using Recond.Estimation;
using Recond.Estimation.Cycles;
using Recond.Models;
using Recond.Models.Files;

namespace Recond.Connectors.Files;

/// <summary>Streams a CSV file of readings: a header of tags, an optional time column, and one row a cycle.</summary>
public sealed class ReadingsFile(string path, UnitModel model, Action<Problem> warn)
{
    private static readonly string[] TimeHeaders = ["time", "timestamp", "datetime", "date"];
    private static readonly string[] BadWords = ["", "nan", "null", "bad", "n/a", "#n/a"];

    private readonly HashSet<int> _warnedColumns = [];

    /// <summary>
    /// Each row in a snapshot of its own. Rows without a time are one cycle apart, from the Unix epoch.
    /// </summary>
    /// <exception cref="BadInputException">The file cannot be read, or a row is malformed.</exception>
    public IEnumerable<Snapshot> Read()
    {
        using StreamReader text = TextFile.Open(path);
        using SepReader reader = Sep.Reader(options => options with
        {
            HasHeader = false,
            DisableColCountCheck = true,
            Unescape = true,
            Trim = SepTrim.All,
        }).From(text);
        string[] header = reader.MoveNext() ? reader.Current[..].ToStringsArray() : [];
        (int Variable, int Column)[] columns = MatchColumns(header);
        int timeColumn = Array.FindIndex(header, name => TimeHeaders.Contains(name, StringComparer.OrdinalIgnoreCase));
        timeColumn = columns.Any(match => match.Column == timeColumn) ? -1 : timeColumn;

        long rows = 0;
        while (reader.MoveNext())
        {
            if (!reader.Current.Span.IsWhiteSpace())
            {
                yield return ReadRow(reader.Current, header, columns, timeColumn, ++rows);
            }
        }

        if (rows == 0)
        {
            throw new BadInputException(new Place(path), "there is no row of readings under the header");
        }
    }

    private (int Variable, int Column)[] MatchColumns(string[] header)
    {
        ILookup<string, int> byName = header.Index().ToLookup(column => column.Item, column => column.Index);
        List<(int, int)> matches = [];
        List<string> absent = [];
        foreach ((int j, Variable variable) in model.Variables.Index().Where(entry => entry.Item.IsMeasured))
        {
            switch (byName[variable.Tag].ToArray())
            {
                case []:
                    absent.Add(variable.Tag);
                    break;
                case [var column]:
                    matches.Add((j, column));
                    break;
                default:
                    throw new BadInputException(
                        new Place(path, 1), $"the header has '{variable.Tag}' more than once; keep one column");
            }
        }

        if (matches.Count == 0)
        {
            throw new BadInputException(
                new Place(path, 1), $"the header names none of the model's tags ({Prose.List(absent)})");
        }

        absent.ForEach(
            tag => warn(new Problem(new Place(path, 1), $"no column for the tag '{tag}', so it is unmeasured")));
        return [.. matches];
    }

    private Snapshot ReadRow(
        SepReader.Row row, string[] header, (int Variable, int Column)[] columns, int timeColumn, long number)
    {
        var place = new Place(path, row.LineNumberFrom);
        if (row.ColCount != header.Length)
        {
            throw new BadInputException(
                place, $"this row has {row.ColCount} cells and the header has {header.Length}; mend or remove it");
        }

        var snapshot = new Snapshot(model.Variables.Count) { Time = DateTimeOffset.UnixEpoch + (number * model.Cycle) };
        if (timeColumn >= 0)
        {
            ReadOnlySpan<char> cell = row[timeColumn].Span;
            snapshot.Time = cell is [_, _, _, _, '-', ..]
                && DateTimeOffset.TryParse(
                    cell, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out DateTimeOffset time)
                ? time
                : throw new BadInputException(place, $"'{cell}' is not a time; write it like 2026-01-31T12:00:00Z");
        }

        foreach ((int variable, int column) in columns)
        {
            ReadOnlySpan<char> cell = row[column].Span;
            bool isNumber = double.TryParse(cell, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
                && double.IsFinite(value);
            snapshot.Samples[variable] = isNumber ? Sample.Fresh(value) : Sample.Bad;
            if (!isNumber && !BadWords.Contains(cell.ToString(), StringComparer.OrdinalIgnoreCase)
                && _warnedColumns.Add(column))
            {
                warn(new Problem(
                    place with { Key = header[column] }, $"'{cell}' is not a number, so the reading counts as bad"));
            }
        }

        return snapshot;
    }
}
