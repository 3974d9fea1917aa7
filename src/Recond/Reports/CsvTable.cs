using System.Globalization;
using nietras.SeparatedValues;

namespace Recond.Reports;

/// <summary>Writes CSV in which numbers are numbers, and text stays text even to a spreadsheet.</summary>
internal sealed class CsvTable : IDisposable
{
    private readonly SepWriter _writer;

    public CsvTable(TextWriter output, IEnumerable<object?> header)
    {
        // Sep keys its header by name, and two columns may have the same; so the header is written as a row.
        _writer = Sep.New(',').Writer(options => options with { WriteHeader = false, Escape = true }).To(
            output, leaveOpen: true);
        Add(header);
    }

    public void Add(IEnumerable<object?> cells)
    {
        using SepWriter.Row row = _writer.NewRow();
        foreach ((int index, object? cell) in cells.Index())
        {
            row[index].Set(cell switch
            {
                double number => double.IsFinite(number) ? number.ToString("G12", CultureInfo.InvariantCulture) : "",
                string text when text.TrimStart() is ['=' or '+' or '-' or '@', ..] || text is [< ' ', ..] =>
                    $"'{text}",
                _ => Convert.ToString(cell, CultureInfo.InvariantCulture),
            });
        }
    }

    public void Dispose() => _writer.Dispose();
}
