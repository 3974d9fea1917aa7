using Recond.Connectors.Files.Cells;
using Recond.Connectors.Files.Sheets;
using Recond.Models;
using Recond.Models.Files;

namespace Recond.Connectors.Files;

/// <summary>
/// The first pass over a file, for what only all of it can settle: the decimal mark, the order of day and month, and
/// how the times run. So a file is refused before anything has been made of it.
/// </summary>
internal sealed class Survey
{
    private readonly string _path;
    private readonly Layout _layout;
    private readonly LongTags _tags;
    private readonly DecimalVote _decimals = new("say which with --decimal point or --decimal comma");
    private readonly long[] _counts;

    /// <summary>By <see cref="DateOrder"/>. Each has a series for each variable, and a last one for the rows.</summary>
    private readonly Pace[] _paces;
    private readonly long[] _invalid = new long[2];
    private (Row Row, long Line) _firstOpenDate;
    private Row? _firstOpenYear;
    private bool _hasLocalTimes;
    private bool _hasOffsets;

    /// <exception cref="BadInputException">The file has no readings, or leaves something open.</exception>
    public Survey(
        string path,
        UnitModel model,
        Layout layout,
        TagIndex tags,
        ReadingsOptions options,
        Remarks remarks,
        Action<double> progress)
    {
        (_path, _layout, _counts) = (path, layout, new long[model.Variables.Count]);
        _tags = new LongTags(model, layout, tags, remarks);
        (_paces, Qualities) =
            ([new(_counts.Length + 1), new(_counts.Length + 1)], new QualityWords(options.GoodQualities));
        var rows = new DataRows(layout, model, options.DateOrder);
        var clocks = new Clockwork(_counts.Length + 1, null, DateOrder.DayFirst, pace: null);
        foreach ((Row row, Moment? time) in rows.Read(remarks, progress))
        {
            Rows++;
            if ((layout.IsLong ? MeterOf(row) : _counts.Length) is >= 0 and var series)
            {
                long? dated = time is { HasDate: false } clock ? clocks.Ticks(series, clock) : null;
                Take(row, series, dated is null ? time : new Moment(dated, dated, TimeSpan.Zero));
            }
        }

        if (Rows == 0 || rows.Malformed > Math.Max(2, Rows))
        {
            throw new BadInputException(new Place(path, layout.Header.Line), rows.Malformed == 0
                ? "there is no row of readings under this header"
                : "most rows under this header are malformed; if its numbers have decimal commas, quote them or save "
                    + "the file with semicolons, and otherwise see --separator, --time-column and --date-order");
        }

        _tags.Check(path);
        Qualities.Decide(path, remarks);
        DecimalMark = options.DecimalMark ?? _decimals.Decide(path, layout.Sheet.Separator, remarks);
        DateOrder = options.DateOrder is DateOrder.YearFirst ? DateOrder.DayFirst
            : options.DateOrder ?? DecideDateOrder();
        if (_invalid[(int)DateOrder] > 0 && _invalid[1 - (int)DateOrder] == 0)
        {
            throw new BadInputException(
                new Place(path, _firstOpenDate.Line), "the dates from here on have the other order; see --date-order");
        }

        IsSorted = layout.Times.Count == 0 ? !layout.IsLong
            : Pace.IsSorted && !(_hasLocalTimes && _hasOffsets && options.TimeZone is not null);
        RefuseRepeatedHour(options);
        CheckMeters(model, remarks);
    }

    public long Rows { get; private set; }

    public char DecimalMark { get; }

    public DateOrder DateOrder { get; }

    /// <summary>Whether the rows can be taken as they come.</summary>
    public bool IsSorted { get; }

    public QualityWords Qualities { get; }

    public Pace Pace => _paces[(int)DateOrder];

    /// <summary>The meter of a long file's row; -1 if it is of none.</summary>
    public int MeterOf(Row row) => _tags.MeterOf(row);

    private void Take(Row row, int series, Moment? time)
    {
        for (int order = 0; order < _paces.Length && time is { } moment; order++)
        {
            _invalid[order] += moment.Ticks((DateOrder)order) is null ? 1 : 0;
            _hasLocalTimes |= moment.Offset is null;
            _hasOffsets |= moment.Offset is not null;
            _firstOpenYear ??= moment.HasOpenYear ? row : null;
            _firstOpenDate = _firstOpenDate.Line == 0 && moment.DayFirst != moment.MonthFirst
                ? (row, row.Line)
                : _firstOpenDate;
            if (moment.Ticks((DateOrder)order) - (moment.Offset?.Ticks ?? 0) is { } ticks)
            {
                _paces[order].Add(series, ticks, row.Line);
                NoteColumns(row, _paces[order], ticks);
            }
        }

        foreach (ValueColumn column in _layout.Values)
        {
            _decimals.Count(row[column.Index], row.Line);
            _counts[_layout.IsLong ? series : column.Variable] += row[column.Index] != "" ? 1 : 0;
            if (column.Quality >= 0)
            {
                Qualities.Survey(row[column.Quality], row.Line);
            }
        }
    }

    private void NoteColumns(Row row, Pace pace, long ticks)
    {
        for (int k = 0; k < _layout.Values.Count && !_layout.IsLong; k++)
        {
            if (row[_layout.Values[k].Index] != "")
            {
                pace.Note(_layout.Values[k].Variable, ticks);
            }
        }
    }

    private DateOrder DecideDateOrder()
    {
        if (_firstOpenYear is { } row && _invalid[0] == 0)
        {
            throw new BadInputException(
                new Place(_path, row.Line),
                $"in {Remarks.Quote(_layout.TimeOf(row))} the year may come first or last; "
                + "say which with --date-order ymd, dmy or mdy");
        }

        // Read the wrong way round, a file that passes midnight leaps a month there.
        bool Flows(int order) => _paces[order].LongestStep <= 12 * TimeSpan.TicksPerHour
            && _paces[1 - order].LongestStep > 20 * TimeSpan.TicksPerDay;

        return _firstOpenDate.Line == 0 || _invalid is [0, > 0] || (_invalid is [0, 0] && Flows(0)) ? DateOrder.DayFirst
            : _invalid is [> 0, 0] || (_invalid is [0, 0] && Flows(1)) ? DateOrder.MonthFirst
            : throw new BadInputException(
                new Place(_path, _firstOpenDate.Line),
                $"in {Remarks.Quote(_layout.TimeOf(_firstOpenDate.Row))} either the day or the month may come first, "
                + "and the other dates do not settle it; say which with --date-order dmy or --date-order mdy");
    }

    private void RefuseRepeatedHour(ReadingsOptions options)
    {
        long line = Pace.IsNewestFirst ? Pace.RepeatedHourLine.Forward : Pace.RepeatedHourLine.Back;
        if (line > 0 && _hasLocalTimes && options.TimeZone is null
            && Math.Min(Pace.Back, Pace.Forward) <= 2 * _counts.Length
            && Math.Max(Pace.Back, Pace.Forward) > Math.Min(Pace.Back, Pace.Forward))
        {
            throw new BadInputException(
                new Place(_path, line),
                "an hour repeats here, as it does when clocks go back; name the file's zone, as in "
                + "--time-zone Europe/Berlin, or --time-zone UTC if the rows are only out of order");
        }
    }

    private void CheckMeters(UnitModel model, Remarks remarks)
    {
        HashSet<int> used = [.. _layout.Values.Select(column => column.Index), .. _layout.Times];
        HashSet<int> present = [.. _layout.IsLong ? _tags.Meters : _layout.Values.Select(column => column.Variable)];
        string[] strangers = _layout.IsLong
            ? [.. _tags.Strangers]
            : [.. _layout.Header.Cells.Where((_, index) => !used.Contains(index))];
        Coverage.CheckAbsent(
            model.Variables.Where((meter, j) => meter.IsMeasured && !present.Contains(j)), strangers, _layout, remarks);
        foreach (ValueColumn column in _layout.IsLong ? [] : _layout.Values)
        {
            Variable meter = model.Variables[column.Variable];
            Coverage.CheckUnit(meter, column.Unit, _layout.Header.Line, remarks);
            if (_counts[column.Variable] == 0)
            {
                remarks.Add(
                    "empty columns", _layout.Header.Line, "the column is empty, so it is unmeasured", meter.Tag);
            }
        }

        if (!_counts.AsSpan().ContainsAnyExcept(0))
        {
            throw new BadInputException(
                new Place(_path, _layout.Header.Line), "no row has a reading of the model's tags");
        }
    }
}
