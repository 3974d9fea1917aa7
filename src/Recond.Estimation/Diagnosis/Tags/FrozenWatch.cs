using Recond.Estimation.Diagnosis.Faults;
using Recond.Estimation.Horizons;
using Recond.Models;

namespace Recond.Estimation.Diagnosis.Tags;

/// <summary>
/// Finds meters that repeat themselves although they used to be noisy. Each is judged by its own habits, so a coarse
/// quantiser, a slow analyser and a compressed tag may go on repeating. A held value is no repeat.
/// </summary>
internal sealed class FrozenWatch(
    UnitModel model, Horizon horizon, TagHabits habits, FaultRegister faults, TimeScales times)
{
    /// <summary>Fewer tags than this freezing at once is chance.</summary>
    public const int Together = 3;

    /// <summary>If repeats come as they have so far, a run of so many usual ones has a chance below e^-25.</summary>
    private const double UnlikelyRun = 25;

    private readonly int _shortestRun = Math.Max(10, times.Dwell);

    /// <summary>Whether its repeats alone would raise the alarm within so many cycles.</summary>
    public bool IsFreezing(int meter, int within) => habits[meter].Repeats > 1 && IsFrozen(meter, within);

    /// <summary>Whether it has begun to repeat itself, which it never used to.</summary>
    public bool IsRepeating(int meter) => IsFreezing(meter, _shortestRun);

    public void Observe()
    {
        for (int k = faults.All.Count - 1; k >= 0; k--)
        {
            if (faults.All[k] is { Kind: AlarmKind.Frozen } fault)
            {
                Thaw(fault);
            }
        }

        foreach (int j in horizon.Meters)
        {
            if (habits[j].Repeats >= _shortestRun && IsFrozen(j, within: 0))
            {
                Declare(j, within: 2);
            }
        }
    }

    /// <summary>Raises the alarm for a meter, and for those that froze with it if they are many.</summary>
    /// <param name="within">By how many cycles they may lag it.</param>
    public void Declare(int meter, int within)
    {
        int[] meters = [.. horizon.Meters.ToArray().Where(j => j == meter || IsFreezing(j, within))];
        meters = meters.Length >= Together ? meters : [meter];
        var fault = new NamedFault(
            AlarmKind.Frozen, [.. meters.Select(Cause.Meter)], meters.Min(j => habits[j].ChangedAt));
        string sentence = Sentences.Frozen(fault, model, habits[meter].Last);
        faults.Add(fault, sentence, spoiledCycles: meters.Max(j => habits[j].Age));
    }

    /// <summary>A meter has thawed when it has changed several times, since a dying one may twitch.</summary>
    private void Thaw(NamedFault fault)
    {
        for (int k = fault.Causes.Count - 1; k >= 0; k--)
        {
            int meter = fault.Causes[k].Index;
            bool hasChanged = horizon.Latest[meter].HasValue && habits[meter].Age == 0;
            if (hasChanged && fault.CountChange(meter))
            {
                habits[meter].ForgetLongestRun();
                faults.Release(fault, meter);
            }
        }
    }

    private bool IsFrozen(int j, int within)
    {
        TagHabit habit = habits[j];
        Variable variable = model.Variables[j];
        if (!habit.IsKnown || !variable.Noise.IsGiven || !horizon.Latest[j].HasValue || faults.IsLeftOut(j))
        {
            return false;
        }

        // A deadband lets no small change through, and a quantiser gives little else than its step.
        double sigma = variable.Noise.At(variable.LevelAt(habit.Last));
        bool wasNoisy = habit.SmallestChange <= sigma
            && habit.UsualChange >= Math.Max(3 * habit.SmallestChange, sigma / 20)
            && habit.IsNoisy;

        double limit = Math.Max(_shortestRun + (UnlikelyRun * habit.UsualRepeats), 4 * habit.LongestRun);
        return wasNoisy && !IsAtRest(j) && habit.Repeats + within >= limit;
    }

    /// <summary>What is switched off reads zero or its cut-off, and a valve at its limit reads that limit.</summary>
    public bool IsAtRest(int meter)
    {
        Variable variable = model.Variables[meter];
        double reading = habits[meter].Last;
        double cutOff = Math.Max(3 * variable.Noise.At(variable.LevelAt(reading)), 0.02 * variable.UsualLevel);
        return Math.Abs(reading) <= cutOff
            || reading <= Math.Max(variable.Min, variable.Range?.Low ?? double.MinValue)
            || reading >= variable.Max;
    }
}
