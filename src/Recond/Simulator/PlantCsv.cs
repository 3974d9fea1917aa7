using System.Globalization;
using nietras.SeparatedValues;

namespace Recond.Simulator;

/// <summary>Writes a simulated plant's readings or truth: a time and some variables, one row a cycle.</summary>
internal sealed class PlantCsv : IDisposable
{
    private readonly SepWriter _writer;
    private readonly (string Heading, int Variable)[] _columns;

    /// <param name="columns">Of those with the same heading, the first is written.</param>
    public PlantCsv(TextWriter target, bool leaveOpen, IEnumerable<(string Heading, int Variable)> columns)
    {
        // Sep keys its header by name, and a tag may be called "time"; so the header is written as a row.
        _writer = Sep.New(',')
            .Writer(options => options with { WriteHeader = false, Escape = true })
            .To(target, leaveOpen);
        _columns = [.. columns.DistinctBy(column => column.Heading)];
        WriteRow("time", _columns.Select(column => column.Heading));
    }

    public void Write(DateTimeOffset time, IReadOnlyList<double> values) => WriteRow(
        time.UtcDateTime.ToString("yyyy-MM-dd'T'HH:mm:ss.FFF'Z'", CultureInfo.InvariantCulture),
        _columns.Select(column => values[column.Variable])
            .Select(value => double.IsFinite(value) ? value.ToString("G12", CultureInfo.InvariantCulture) : ""));

    public void Dispose() => _writer.Dispose();

    private void WriteRow(string first, IEnumerable<string> rest)
    {
        using SepWriter.Row row = _writer.NewRow();
        foreach ((int index, string cell) in rest.Prepend(first).Index())
        {
            row[index].Set(cell);
        }
    }
}
