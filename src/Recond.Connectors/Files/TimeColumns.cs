using Recond.Connectors.Files.Cells;
using Recond.Connectors.Files.Sheets;
using Recond.Models.Files;

namespace Recond.Connectors.Files;

/// <summary>
/// Finds the columns that hold a row's time: by their content if that is a date, by their name if a number.
/// </summary>
internal sealed class TimeColumns(string path, ReadingsOptions options)
{
    private static readonly string[] Words = ["time", "date", "zeit", "datum", "stamp", "epoch", "elapsed", "second"];

    public Layout Add(Layout layout, Row[] data)
    {
        HashSet<int> taken =
            [layout.Tag, .. layout.Values.SelectMany(column => new[] { column.Index, column.Quality })];
        int[] free = [.. Enumerable.Range(0, layout.Width).Where(index => !taken.Contains(index)).Take(1000)];
        if (options.TimeColumn is { } name)
        {
            free = [.. free.Where(index => Labels.Fold(layout.Header[index]) == Labels.Fold(name))];
            _ = free.Length > 0 ? free : throw new BadInputException(
                new Place(path, layout.Header.Line),
                $"there is no column '{name}'; {Spelling.Hint(name, layout.Header.Cells)}");
        }

        int Having(Func<Moment, bool> test) => free.FirstOrDefault(
            index => 2 * data.Count(row => Moment.Parse(row[index], null) is { } time && test(time)) > data.Length, -1);

        (int dated, int clock) = (Having(time => time.HasDate), Having(time => !time.HasDate));
        bool isDateAlone = dated >= 0
            && data.All(row => Moment.Parse(row[dated], null)?.DayFirst % TimeSpan.TicksPerDay is 0 or null);
        int named =
            free.FirstOrDefault(index => options.TimeColumn is not null || IsTimeName(layout.Header[index]), -1);
        return (dated, clock, named) switch
        {
            ( >= 0, >= 0, _) when isDateAlone => layout with { Times = [dated, clock] },
            ( >= 0, _, _) => layout with { Times = [dated] },
            (_, >= 0, _) => layout with { Times = [clock] },
            (_, _, >= 0) => AsCount(layout with { Times = [named] }, data),
            _ when layout.IsLong => throw new BadInputException(
                new Place(path, layout.Header.Line), "no column holds times; name it with --time-column"),
            _ => layout,
        };
    }

    private static bool IsTimeName(string header)
    {
        string[] words = Labels.Fold(Labels.SplitUnit(header)?.Name ?? header).Split(' ');
        return words is ["t" or "ts" or "utc"] or ["t", "s" or "ms" or "min" or "h"]
            || (words.Length <= 3 && Array.Exists(Words, word => words[0].StartsWith(word, StringComparison.Ordinal)))
            || words is ["unix" or "local" or "utc" or "source", "time" or "timestamp"];
    }

    private Layout AsCount(Layout layout, Row[] data)
    {
        string header = layout.Header[layout.Times[0]];
        double[] numbers = [.. data.Select(row => Moment.AsNumber(layout.TimeOf(row))).Where(double.IsFinite)];
        double seconds = (Labels.SplitUnit(header)?.Unit ?? Labels.Fold(header).Split(' ')[^1]) switch
        {
            "ms" => 0.001,
            "min" or "minutes" => 60,
            "h" or "hours" => 3600,
            "s" or "sec" or "seconds" => 1,
            _ => double.NaN,
        };

        // Day 25,000 is in 1968, and day 75,000 in 2105.
        TimeCount count = options.TimeCount ?? numbers.FirstOrDefault() switch
        {
            >= 1e8 => TimeCount.Epoch,
            > 25_000 and < 75_000 when double.IsNaN(seconds) =>
                numbers.Zip(numbers.Skip(1)).All(pair => Math.Abs(pair.First - pair.Second) < 0.6)
                || header.Contains("dat", StringComparison.OrdinalIgnoreCase)
                    ? TimeCount.Spreadsheet
                    : throw new BadInputException(
                        new Place(path, data[0].Line),
                        $"the time {numbers[0]} may count a spreadsheet's days or seconds; "
                        + "say which with --time-format spreadsheet or --time-format seconds"),
            _ => TimeCount.Seconds,
        };
        return layout with { Count = count, SecondsPerCount = count == TimeCount.Seconds && seconds > 0 ? seconds : 1 };
    }
}
