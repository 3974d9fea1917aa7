using Recond.Estimation.Cycles;
using Recond.Estimation.Horizons;

namespace Recond.Estimation.Diagnosis.Tags;

/// <summary>The habits of a unit's tags. A tag that seldom brings a new value must make the tests patient.</summary>
internal sealed class TagHabits(Horizon horizon)
{
    /// <summary>No noise turns so seldom.</summary>
    private const double StraightTurns = 0.1;

    private readonly TagHabit[] _habits = [.. horizon.Latest.Select(_ => new TagHabit())];

    /// <summary>Whether most tags only hold a value that they usually renew. Such a cycle is no evidence.</summary>
    public bool HaveStalled { get; private set; }

    /// <summary>Whether most tags have changed in this cycle.</summary>
    public bool AreMostlyLively { get; private set; }

    public TagHabit this[int meter] => _habits[meter];

    /// <summary>Whether a tag only holds a value that it usually renews.</summary>
    public bool IsStalled(int meter) => horizon.Latest[meter].State == SampleState.Held && _habits[meter].IsLively;

    /// <summary>
    /// The variance that holding its value adds to a slow tag's mean over so many cycles. Between two changes it is off
    /// by up to a usual change, and that error does not average out.
    /// </summary>
    public double HoldingVariance(int variable, int cycles) =>
        _habits[variable].IsKnown ? Held(_habits[variable], _habits[variable].UsualChange, cycles) : 0;

    /// <summary>
    /// What a historian's compression adds to the variance of a tag's mean over so many cycles. The noise of a stored
    /// reading stays for as long as it is held, or as the line that is drawn to the next one.
    /// </summary>
    public double CompressionVariance(int variable, int cycles)
    {
        if (variable >= _habits.Length)
        {
            return 0;
        }

        TagHabit habit = _habits[variable];
        double sigma = horizon.Evidence.Scatters[variable];
        if (!habit.IsKnown)
        {
            return Held(habit, sigma, cycles);
        }

        double line = habit.TurnShare < StraightTurns ? sigma * sigma / Math.Max(1, habit.TurnShare * cycles) : 0;
        return HoldingVariance(variable, cycles) + line;
    }

    public void Observe(DateTimeOffset time)
    {
        int heard = 0;
        int stalled = 0;
        int changed = 0;
        foreach (int j in horizon.Meters)
        {
            if (horizon.Latest[j].HasValue)
            {
                _habits[j].Take(horizon.Latest[j], time);
                heard++;
                stalled += IsStalled(j) ? 1 : 0;
                changed += _habits[j].Age == 0 ? 1 : 0;
            }
        }

        HaveStalled = 2 * stalled > heard;
        AreMostlyLively = 2 * changed > heard;
    }

    private static double Held(TagHabit habit, double change, int cycles) => habit.IsLively
        ? 0
        : change * change / 3 * Math.Min(1, Math.Max(habit.UsualInterval, habit.Age) / cycles);
}
