using Recond.Estimation.Cycles;
using Recond.Estimation.Horizons;

namespace Recond.Estimation.Diagnosis.Tags;

/// <summary>The habits of a unit's tags. A tag that seldom brings a new value must make the tests patient.</summary>
internal sealed class TagHabits(Horizon horizon)
{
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
    public double HoldingVariance(int variable, int cycles)
    {
        if (variable >= _habits.Length || _habits[variable] is not { IsKnown: true, IsLively: false } habit)
        {
            return 0;
        }

        double held = Math.Max(habit.UsualInterval, habit.Age);
        return habit.UsualChange * habit.UsualChange / 3 * Math.Min(1, held / cycles);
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
}
