using Recond.Connectors.Files.Sheets;

namespace Recond.Connectors.Files;

/// <summary>A column of values.</summary>
/// <param name="Variable">Its meter; in a long file, where each row names its own, -1.</param>
/// <param name="Quality">The column that says whether they are good, or -1.</param>
internal sealed record ValueColumn(int Index, int Variable, int Quality, string? Unit = null);

/// <summary>Where things stand in a file. A column that is absent is -1.</summary>
internal sealed record Layout(ISheet Sheet, Row Header, IReadOnlyList<ValueColumn> Values)
{
    /// <summary>In a long file, with a row for each reading.</summary>
    public int Tag { get; init; } = -1;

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
}
