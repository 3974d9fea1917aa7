using System.Globalization;
using nietras.SeparatedValues;
using Recond.Models;
using Recond.Models.Files;
using Recond.Simulation.Plants;

namespace Recond.Simulator;

/// <summary>Reads recorded noise from CSV: a header, and one row a cycle.</summary>
internal static class NoiseFile
{
    private static readonly string[] TimeHeadings = ["", "t", "t_s", "time", "time_s", "timestamp", "datetime", "date"];

    /// <param name="mapped">Headings that must be there, with their variables. They go before the model's.</param>
    /// <exception cref="BadInputException">The file cannot be read, or does not fit the model.</exception>
    public static NoiseRecording Read(
        string path, UnitModel model, IReadOnlyDictionary<string, int> mapped, Action<Problem> warn)
    {
        using StreamReader text = TextFile.Open(path);
        using SepReader reader = Sep
            .Reader(o => o with { HasHeader = false, DisableColCountCheck = true, Unescape = true, Trim = SepTrim.All })
            .From(text);
        string[] header = reader.MoveNext() ? reader.Current[..].ToStringsArray() : [];
        Dictionary<string, int> columns = Match(header, model, mapped, new Place(path, 1), warn);
        Dictionary<int, List<double>> samples = columns.Values.ToDictionary(column => column, _ => new List<double>());
        while (reader.MoveNext())
        {
            SepReader.Row row = reader.Current;
            foreach ((int column, List<double> series) in row.Span.IsWhiteSpace() ? [] : samples)
            {
                ReadOnlySpan<char> cell = column < row.ColCount ? row[column].Span : [];
                bool isNumber =
                    double.TryParse(cell, NumberStyles.Float, CultureInfo.InvariantCulture, out double value);
                series.Add(isNumber && double.IsFinite(value) ? value : throw new BadInputException(
                    new Place(path, row.LineNumberFrom, Key: header[column]),
                    $"'{cell}' is not a number; a recording needs one in every row, with a decimal point"));
            }
        }

        return samples.Values.First() is []
            ? throw new BadInputException(new Place(path), "there is no row of noise under the header")
            : new NoiseRecording(columns.ToDictionary(column => column.Key, column => samples[column.Value].ToArray()));
    }

    /// <summary>The column of each variable that has one.</summary>
    private static Dictionary<string, int> Match(
        string[] header, UnitModel model, IReadOnlyDictionary<string, int> mapped, Place place, Action<Problem> warn)
    {
        const string remedy = "map it with --noise-column HEADING=VARIABLE";
        if (mapped.Keys.Except(header).FirstOrDefault() is { } absent)
        {
            throw new BadInputException(place, $"there is no column '{absent}'; {Spelling.Hint(absent, header)}");
        }

        Dictionary<string, int> columns = [];
        foreach ((int column, string heading) in header.Index())
        {
            int j = mapped.GetValueOrDefault(
                heading, model.Regime.NoiseColumns.GetValueOrDefault(heading, Named(heading, model)));
            if (j < 0)
            {
                if (!TimeHeadings.Contains(heading, StringComparer.OrdinalIgnoreCase))
                {
                    warn(new Problem(place, $"'{heading}' is none of the model's tags, so it is left out; {remedy}"));
                }

                continue;
            }

            string name = model.Variables[j].Name;
            if (!model.Variables[j].IsMeasured && !(j < model.Dynamics?.States.Count))
            {
                throw new BadInputException(place, $"'{name}' is no meter or state, so it cannot have noise; {remedy}");
            }

            if (!columns.TryAdd(name, column))
            {
                throw new BadInputException(
                    place, $"'{header[columns[name]]}' and '{heading}' are both the noise of '{name}'; keep one");
            }
        }

        return columns.Count > 0
            ? columns
            : throw new BadInputException(place, $"no heading is one of the model's tags; rename one, or {remedy}");
    }

    /// <summary>Letter case counts only where it tells two variables apart.</summary>
    private static int Named(string heading, UnitModel model) => model.Variables.Index()
        .Where(v => heading.Equals(v.Item.Tag, StringComparison.OrdinalIgnoreCase) && v.Item.IsMeasured)
        .OrderBy(v => v.Item.Tag != heading)
        .Select(v => v.Index)
        .FirstOrDefault(model.IndexOf(heading));
}
