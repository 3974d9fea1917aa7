namespace Recond.Connectors.Files.Sheets;

/// <summary>
/// A sheet in which each column of values has its own times to its left, read as rows of tag, time, value and quality.
/// </summary>
internal sealed class StackedSheet(Layout wide) : ISheet
{
    public bool IsRagged => true;

    public char? Separator => wide.Sheet.Separator;

    public Layout Layout =>
        new(this, new Row(wide.Header.Line, ["tag", "time", "value", "quality"]), [new ValueColumn(2, -1, 3)])
        {
            Tag = 0,
            Times = [1],
        };

    public IEnumerable<Row> Rows(Action<double>? progress = null) =>
        wide.Sheet.Rows(progress).Where(row => row.Extent > 0).SelectMany(Stack);

    private IEnumerable<Row> Stack(Row row) => wide.Misfit(row) is { } flaw
        ? [row with { Flaw = flaw }]
        : wide.Values
            .Where(column => row[column.Index - 1] != "" || row[column.Index] != "")
            .Select(column => new Row(
                row.Line, [column.Label, row[column.Index - 1], row[column.Index], row[column.Quality]]));
}
