using System.Text.RegularExpressions;
using Recond.Connectors.Files.Cells;
using Recond.Connectors.Files.Sheets;
using Recond.Models.Files;

namespace Recond.Connectors.Files;

/// <summary>
/// Finds the columns that hold a row's time: by their content if that is a date, by their name if a number.
/// </summary>
/// <param name="data">The first rows of readings.</param>
internal sealed partial class TimeColumns(string path, ReadingsOptions options, Layout layout, Row[] data)
{
    private static readonly string[] Words = ["time", "date", "zeit", "datum", "stamp", "epoch", "elapsed", "second"];

    public Layout Find()
    {
        HashSet<int> taken =
            [layout.Tag, layout.Unit, .. layout.Values.SelectMany(column => new[] { column.Index, column.Quality })];
        if (options.TimeColumn is null && layout.Values.Count > 1
            && layout.Values.All(column => !taken.Contains(column.Index - 1) && Holds(column.Index - 1, hasDate: true)))
        {
            return new StackedSheet(layout).Layout;
        }

        int[] free = [.. Enumerable.Range(0, layout.Width).Where(index => !taken.Contains(index))
            .OrderByDescending(index => IsTimeName(layout.Header[index])).Take(1000)];
        int[] allowed = options.TimeColumn is { } name ? [Named(free, name)] : free;
        int First(int[] among, Func<int, bool> test) => among.FirstOrDefault(test, -1);
        bool IsClock(int index) => Holds(index, hasDate: false);
        bool IsDay(int index) => Holds(index, hasDate: true)
            && data.All(row => Parse(row[index]) is var time
                && (time?.DayFirst ?? time?.MonthFirst) % TimeSpan.TicksPerDay is 0 or null);

        int whole = First(allowed, index => Holds(index, hasDate: true) && !IsDay(index));
        (int day, int clock) = (First(allowed, IsDay), First(allowed, IsClock));
        int named = First(allowed, index => options.TimeColumn is not null || IsTimeName(layout.Header[index]));
        return (whole, day, clock) switch
        {
            ( >= 0, _, _) => layout with { Times = [whole] },
            (_, >= 0, _) => layout with { Times = First(free, IsClock) is >= 0 and var at ? [day, at] : [day] },
            (_, _, >= 0) => layout with { Times = First(free, IsDay) is >= 0 and var on ? [on, clock] : [clock] },
            _ when named >= 0 => AsCount(layout with { Times = [named] }),
            _ when free is [0, ..] && data.Length > 1 && data.All(row => IsEpoch(Moment.AsNumber(row[0]))) =>
                AsCount(layout with { Times = [0] }),
            _ => WithoutTimes(free),
        };
    }

    private static bool IsTimeName(string header)
    {
        string[] words = Labels.Fold(Labels.SplitUnit(header)?.Name ?? header).Split(' ');
        return words is ["t" or "ts" or "utc"] or ["t", "s" or "ms" or "min" or "h"]
            || (words.Length <= 3 && Array.Exists(Words, word => words[0].StartsWith(word, StringComparison.Ordinal)))
            || words is ["unix" or "local" or "utc" or "source", "time" or "timestamp"];
    }

    /// <summary>From 1995 to 2100, which leaves out the ticks of Windows and .NET.</summary>
    private static bool IsEpoch(double number) =>
        number is > 7.9e8 and < 4.1e9 || (number is >= 1e11 and < 1e19 && IsEpoch(number / 1000));

    [GeneratedRegex("[0-9]:[0-9]{2}")]
    private static partial Regex ClockLike();

    private Moment? Parse(string cell) => Moment.Parse(cell, null, options.DateOrder);

    private bool Holds(int index, bool hasDate) =>
        2 * data.Count(row => Parse(row[index])?.HasDate == hasDate) > data.Count(row => row[index] != "");

    private int Named(int[] free, string name) =>
        free.FirstOrDefault(index => Labels.Fold(layout.Header[index]) == Labels.Fold(name), -1) is >= 0 and var found
            ? found
            : throw new BadInputException(
                new Place(path, layout.Header.Line),
                $"there is no column '{name}'; {Spelling.Hint(name, layout.Header.Cells)}");

    private Layout WithoutTimes(int[] free)
    {
        foreach (int index in free.Where(index => data.Length > 0 && data.All(row => ClockLike().IsMatch(row[index]))))
        {
            throw new BadInputException(
                new Place(path, data[0].Line),
                $"{Remarks.Quote(data[0][index])} is a time in no known form; export times as 2026-03-14 10:00:00");
        }

        return layout.IsLong && free.Any(index => data.Any(row => !double.IsNaN(Moment.AsNumber(row[index]))))
            ? throw new BadInputException(
                new Place(path, layout.Header.Line), "no column holds times; name it with --time-column")
            : layout;
    }

    private Layout AsCount(Layout timed)
    {
        string header = timed.Header[timed.Times[0]];
        double[] numbers = [.. data.Select(row => Moment.AsNumber(timed.TimeOf(row))).Where(double.IsFinite)];
        double seconds = Labels.Fold(Labels.SplitUnit(header)?.Unit ?? Labels.Fold(header).Split(' ')[^1]) switch
        {
            "ms" => 0.001,
            "min" or "minutes" => 60,
            "h" or "hours" => 3600,
            "d" or "days" when numbers is [< 25_000, ..] => 86_400,
            "s" or "sec" or "seconds" => 1,
            _ => double.NaN,
        };

        BadInputException Open(string meanings, string choices) => new(
            new Place(path, data[0].Line),
            $"the time {Remarks.Quote(timed.TimeOf(data[0]))} may count {meanings}; say which with {choices}");

        // Day 25,000 is in 1968, and day 75,000 in 2105.
        TimeCount count = options.TimeCount ?? numbers.FirstOrDefault() switch
        {
            var first when IsEpoch(first) => TimeCount.Epoch,
            >= 1e7 when Moment.Parse(timed.TimeOf(data[0]), TimeCount.Digits, null) is not null => TimeCount.Digits,
            >= 1e8 => throw Open("from 1970 or from a start", "--time-format epoch or --time-format seconds"),
            > 25_000 and < 75_000 when double.IsNaN(seconds) =>
                numbers.Zip(numbers.Skip(1)).All(pair => Math.Abs(pair.First - pair.Second) < 0.6)
                || header.Contains("dat", StringComparison.OrdinalIgnoreCase)
                    ? TimeCount.Spreadsheet
                    : throw Open(
                        "a spreadsheet's days or seconds", "--time-format spreadsheet or --time-format seconds"),
            _ => TimeCount.Seconds,
        };
        return timed with { Count = count, SecondsPerCount = count == TimeCount.Seconds && seconds > 0 ? seconds : 1 };
    }
}
