namespace Recond.Connectors.Files;

/// <summary>How a file's times follow each other, under one reading of its dates. It takes constant memory.</summary>
internal sealed class Pace(int series)
{
    private const int Sample = 4096;

    private readonly (long First, long Last, long Count)[] _series = new (long, long, long)[series];
    private readonly List<long> _steps = [];
    private long? _previous;

    /// <summary>Steps within one series: the file's rows, or in a long file one tag's.</summary>
    public long Forward { get; private set; }

    public long Back { get; private set; }

    public long Repeats { get; private set; }

    /// <summary>Whether no row at all is older than the one before.</summary>
    public bool IsSorted { get; private set; } = true;

    public long LongestStep { get; private set; }

    public long Earliest { get; private set; } = long.MaxValue;

    /// <summary>Where the times step back, and where forward, as clocks do in autumn; 0 if they never do.</summary>
    public (long Back, long Forward) RepeatedHourLine { get; private set; }

    public bool IsNewestFirst => Back > Forward;

    /// <summary>The usual step; 0 if there is none.</summary>
    public long Usual => _steps.Count == 0 ? 0 : _steps.Order().ElementAt(_steps.Count / 2);

    /// <summary>Whether nearly all steps are the usual one, give or take some jitter.</summary>
    public bool IsRegular =>
        Usual is var usual && _steps.Count(step => Math.Abs(step - usual) <= 0.45 * usual) >= 0.75 * _steps.Count;

    /// <summary>Whether most are exactly that.</summary>
    public bool IsExact => Usual is var usual && _steps.Count(step => step == usual) > 0.5 * _steps.Count;

    public long CountOf(int one) => _series[one].Count;

    /// <summary>The mean step of one series; 0 if it has none.</summary>
    public long MeanStep(int one) =>
        Math.Abs(_series[one].Last - _series[one].First) / Math.Max(1, _series[one].Count - 1);

    public void Add(int one, long ticks, long line)
    {
        long step = ticks - _series[one].Last;
        if (_series[one].Count > 0)
        {
            (Forward, Back, Repeats) =
                (Forward + (step > 0 ? 1 : 0), Back + (step < 0 ? 1 : 0), Repeats + (step == 0 ? 1 : 0));
            LongestStep = Math.Max(LongestStep, Math.Abs(step));
            NoteRepeatedHour(step, ticks, line);
            if (step != 0 && _steps.Count < Sample)
            {
                _steps.Add(Math.Abs(step));
            }
        }

        Note(one, ticks);
        (IsSorted, _previous, Earliest) = (IsSorted && !(ticks < _previous), ticks, Math.Min(Earliest, ticks));
    }

    /// <summary>Counts a time for a series without weighing its step.</summary>
    public void Note(int one, long ticks) =>
        _series[one] = (_series[one].Count == 0 ? ticks : _series[one].First, ticks, _series[one].Count + 1);

    /// <summary>
    /// Clocks go back by an hour, less a step, in the small hours of an autumn night, north or south.
    /// </summary>
    private void NoteRepeatedHour(long step, long ticks, long line)
    {
        if (Math.Abs(step) is >= 20 * TimeSpan.TicksPerMinute and <= TimeSpan.TicksPerHour
            && new DateTime(ticks) is { Hour: < 4, Month: 3 or 4 or 10 or 11 })
        {
            (long back, long forward) = RepeatedHourLine;
            RepeatedHourLine = step < 0 ? (back == 0 ? line : back, forward) : (back, forward == 0 ? line : forward);
        }
    }
}
