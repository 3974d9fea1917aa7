using Recond.Estimation.Cycles;
using Recond.Estimation.Horizons;
using Recond.Models;

namespace Recond.Estimation.Diagnosis;

/// <summary>
/// Finds meters that repeat themselves while they should be noisy. Each is judged by its own past: one that has
/// always repeated, as a coarse quantiser or a slow analyser does, may go on doing so, and a held value is no repeat.
/// </summary>
internal sealed class FrozenWatch(UnitModel model, Faults faults)
{
    private const int ShortestRun = 10;

    /// <summary>So many changes show what a tag is like.</summary>
    private const int Lively = 8;

    /// <summary>So many show that it has thawed.</summary>
    private const int Thawed = 5;

    /// <summary>Fewer tags than this freezing at once is chance.</summary>
    public const int Together = 3;

    private readonly Tag[] _tags = [.. model.Variables.Select(_ => new Tag { Last = double.NaN })];

    /// <summary>How many fresh readings in a row have repeated the one before.</summary>
    public int RepeatsOf(int meter) => _tags[meter].Repeats;

    /// <summary>Whether its repeats alone would soon raise the alarm.</summary>
    public bool IsFreezing(int meter, Horizon horizon) => IsFrozen(meter, horizon, grace: ShortestRun / 2);

    /// <summary>Whether it has begun to repeat itself, which it never used to.</summary>
    public bool IsRepeating(int meter, Horizon horizon) =>
        _tags[meter].Repeats > 1 && IsFrozen(meter, horizon, grace: ShortestRun);

    public void Observe(Horizon horizon, DateTimeOffset time)
    {
        bool anyNew = false;
        foreach (int j in horizon.Meters)
        {
            if (horizon.Latest[j].State == SampleState.Fresh)
            {
                _tags[j].Take(horizon.Latest[j].Value, time);
                anyNew |= _tags[j].Repeats >= ShortestRun && IsFrozen(j, horizon, grace: 0);
            }
        }

        for (int k = faults.All.Count - 1; k >= 0; k--)
        {
            if (faults.All[k] is { Kind: AlarmKind.Frozen } fault)
            {
                Thaw(fault);
            }
        }

        if (anyNew)
        {
            // One cause reaches its tags a cycle or two apart.
            int[] about = [.. horizon.Meters.ToArray().Where(j => IsFrozen(j, horizon, grace: 2))];
            IEnumerable<int[]> singles = about.Where(j => IsFrozen(j, horizon, grace: 0)).Chunk(1);
            foreach (int[] meters in about.Length >= Together ? [about] : singles)
            {
                Declare(meters);
            }
        }
    }

    /// <summary>Raises the alarm, here or on the word of the balances.</summary>
    public void Declare(params int[] meters)
    {
        var fault = new Fault(AlarmKind.Frozen, [.. meters.Select(Cause.Meter)], meters.Min(j => _tags[j].ChangedAt));
        Array.ForEach(meters, j => _tags[j].ChangesSinceFrozen = 0);
        faults.Add(fault, double.NaN, Sentences.Frozen(fault, model, _tags[meters[0]].Last));
    }

    private void Thaw(Fault fault)
    {
        for (int k = fault.Causes.Count - 1; k >= 0; k--)
        {
            if (_tags[fault.Causes[k].Index].ChangesSinceFrozen >= Thawed)
            {
                _tags[fault.Causes[k].Index].ForgetLongestRun();
                faults.Release(fault, fault.Causes[k].Index);
            }
        }
    }

    private bool IsFrozen(int j, Horizon horizon, int grace)
    {
        ref readonly Tag tag = ref _tags[j];
        Variable variable = model.Variables[j];
        double sigma = variable.Noise.At(variable.LevelAt(tag.Last));
        bool wasNoisy = tag.Quantum <= sigma && tag.MeanChange >= Math.Max(3 * tag.Quantum, sigma / 20);

        // A stopped flow reads zero or its cut-off, and a valve or a tank at its limit reads that limit.
        bool isAtRest = Math.Abs(tag.Last) <= Math.Max(3 * sigma, 0.02 * variable.UsualLevel)
            || tag.Last <= Math.Max(variable.Min, variable.Range?.Low ?? double.MinValue)
            || tag.Last >= variable.Max;

        // The chance of so long a run is below e^-25 if repeats come as they have so far.
        double limit = Math.Max(ShortestRun + (25 * tag.MeanRepeats), 3.0 * tag.LongestRun);
        return tag.Changes >= Lively && wasNoisy && !isAtRest && tag.Repeats + grace >= limit
            && variable is { Noise.IsGiven: true, IsInput: false } && horizon.Latest[j].HasValue
            && !faults.IsLeftOut(j);
    }

    private struct Tag
    {
        private const double Memory = 100;

        public double Last;
        public DateTimeOffset ChangedAt;
        public int Repeats;
        public long Changes;
        public long ChangesSinceFrozen;

        /// <summary>The smallest change ever seen.</summary>
        public double Quantum;
        public double MeanChange;
        public double MeanRepeats;

        /// <summary>It fades, so that one shutdown does not excuse every later freeze.</summary>
        public double LongestRun;

        public void Take(double value, DateTimeOffset time)
        {
            if (value == Last)
            {
                Repeats = Math.Min(Repeats + 1, int.MaxValue / 2);
                return;
            }

            if (Math.Abs(value - Last) is > 0 and var change)
            {
                double rate = 1 / Math.Min(++Changes, Memory);
                Quantum = Changes == 1 ? change : double.MinNative(Quantum, change);
                MeanChange += rate * (Math.Min(change, Changes == 1 ? change : 4 * MeanChange) - MeanChange);
                double repeats = Changes < Lively ? Repeats : Math.Min(Repeats, 4 + (4 * MeanRepeats));
                MeanRepeats += rate * (repeats - MeanRepeats);
                LongestRun = double.MaxNative(Math.Min(Repeats, Memory), LongestRun * (1 - (1 / Memory)));
                ChangesSinceFrozen++;
            }

            (Last, ChangedAt, Repeats) = (value, time, 0);
        }

        /// <summary>The run that just ended was a fault, and says nothing of the tag's habits.</summary>
        public void ForgetLongestRun() => LongestRun = 0;
    }
}
