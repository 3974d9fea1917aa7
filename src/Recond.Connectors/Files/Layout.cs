using Recond.Connectors.Files.Sheets;

namespace Recond.Connectors.Files;

/// <summary>A column of values.</summary>
/// <param name="Variable">Its meter; in a long file, where each row names its own, -1.</param>
/// <param name="Quality">The column that says whether they are good, or -1.</param>
internal sealed record ValueColumn(int Index, int Variable, int Quality, string? Unit = null)
{
    /// <summary>Its header, without a suffix such as ".Value".</summary>
    public string Label { get; init; } = "";

    /// <summary>Another column that fits its meter just as well, or -1.</summary>
    public int Twin { get; init; } = -1;
}

/// <summary>Where things stand in a file. A column that is absent is -1.</summary>
internal sealed record Layout(ISheet Sheet, Row Header, IReadOnlyList<ValueColumn> Values)
{
    /// <summary>In a long file, with a row for each reading.</summary>
    public int Tag { get; init; } = -1;

    /// <summary>In a long file.</summary>
    public int Unit { get; init; } = -1;

    /// <summary>The time, or a date and a time of day, or none.</summary>
    public IReadOnlyList<int> Times { get; init; } = [];

    /// <summary>What the time counts, if it is a number.</summary>
    public TimeCount? Count { get; init; }

    /// <summary>How many seconds one of those counts, if they are since the recording began.</summary>
    public double SecondsPerCount { get; init; } = 1;

    /// <summary>How many cells most rows have.</summary>
    public int Width { get; init; }

    public bool IsLong => Tag >= 0;

    public string TimeOf(Row row) => Times switch
    {
        [var only] => row[only],

        // A workbook gives its dates a midnight, and its times of day no date.
        [var date, var clock] => $"{row[date].Replace("T00:00:00.000", "", StringComparison.Ordinal)} {row[clock]}",
        _ => "",
    };

    /// <summary>Null if the row's cells stand under their headers.</summary>
    public string? Misfit(Row row)
    {
        // A row may end with spare separators or without the usual ones, but one that ends short has lost a cell.
        (int cells, int named) = (row.Cells.Length, Header.Extent);
        bool isShort = cells < named || (cells < Width && row.Cells[^1] == "");
        bool isLong = row.Extent > Header.Cells.Length || (cells > Width && (row.Extent > named || MayBeSplit(row)));
        return !Sheet.IsRagged && (isShort || isLong)
            ? $"it has {cells} cells where {(cells == Width ? named : Width)} are expected"
            : null;
    }

    /// <summary>Whether a comma within a number may have made two cells of it.</summary>
    private bool MayBeSplit(Row row) => Sheet.Separator == ',' && row.Cells.Zip(row.Cells.Skip(1))
        .Any(pair => long.TryParse(pair.First, out _) && pair.Second is [>= '0' and <= '9', ..]);
}
