using Recond.Estimation.Cycles;
using Recond.Estimation.Horizons;

namespace Recond.Estimation.Steadiness;

/// <summary>
/// How each tag really behaves, against what its model says. A sigma that was guessed too low, or a tag that seldom
/// brings a new value, must make the detectors more patient and not more nervous.
/// </summary>
internal sealed class NoiseLevels(Horizon horizon)
{
    /// <summary>Samples are compared so far apart that coloured noise has all but forgotten itself.</summary>
    private const int Lag = 4;

    /// <summary>The mean size of the difference of two standard normal numbers.</summary>
    private const double MeanDifference = 1.128;

    private const double Memory = 48;

    /// <summary>So many changes show the size of a quantiser's step.</summary>
    private const int Lively = 6;

    /// <summary>Spikes and chance lift a healthy tag's scatter about this high.</summary>
    private const double Tolerated = 1.25;

    private readonly Tag[] _tags = [.. horizon.Latest.Select(_ => new Tag { Scatter = 1, ChangeRate = 1 })];
    private readonly double[] _earlier = [.. Enumerable.Repeat(double.NaN, Lag * horizon.Latest.Length)];
    private long _cycles;

    /// <summary>A tag's recent scatter, in its own sigmas.</summary>
    public double ScatterOf(int j) => _tags[j].Scatter;

    /// <summary>What a tag's sigma should be multiplied by; never below 1.</summary>
    public double Excess(int j) => horizon.Evidence.Excess[j];

    /// <summary>The share of cycles that bring the tag a new value.</summary>
    public double ChangeRate(int j) => _tags[j].ChangeRate;

    /// <summary>Whether a tag that brings a new value in most cycles is only holding its last.</summary>
    public bool IsStalled(int j) => horizon.Latest[j].State == SampleState.Held && _tags[j].ChangeRate > 0.5;

    /// <summary>The cycles from one new value to the next: the shorter of its last two gaps.</summary>
    public long Interval(int j) => _tags[j].Changes < 3 ? _cycles : Math.Min(_tags[j].Gap, _tags[j].GapBefore);

    public void Observe()
    {
        // Running means at first, which start from a few samples' worth of trust in the model.
        double rate = 1 / Math.Min(++_cycles + 8, Memory);
        Span<double> earlier = _earlier.AsSpan((int)(_cycles % Lag) * _tags.Length, _tags.Length);
        ReadOnlySpan<double> sigmas = horizon.Evidence.Scatters;
        foreach (int j in horizon.Meters)
        {
            ref Tag tag = ref _tags[j];
            Sample sample = horizon.Latest[j];
            double value = sample.HasValue ? sample.Value : double.NaN;
            if (sample.HasValue)
            {
                tag.ChangeRate += rate * ((value != tag.Last ? 1 : 0) - tag.ChangeRate);
                if (Math.Abs(value - tag.Last) is > 0 and var change)
                {
                    tag.Quantum = tag.Changes++ == 0 ? change : double.MinNative(tag.Quantum, change);
                    (tag.GapBefore, tag.Gap, tag.ChangedAt) = (tag.Gap, _cycles - tag.ChangedAt, _cycles);
                }

                tag.Last = value;
            }

            // Clipped, so that neither a spike nor a step counts for much.
            if (Math.Abs(value - earlier[j]) / (MeanDifference * sigmas[j]) is var scatter and >= 0)
            {
                tag.Scatter += rate * (double.MinNative(scatter, 3 * double.MaxNative(1, tag.Scatter)) - tag.Scatter);
            }

            // A quantiser is off by up to half a step for as long as the plant stands still.
            double rounding = tag.Changes >= Lively ? 0.45 * tag.Quantum / sigmas[j] : 0;
            horizon.Evidence.Excess[j] = double.MaxNative(double.MaxNative(1, rounding), tag.Scatter / Tolerated);
            earlier[j] = value;
        }
    }

    private struct Tag
    {
        public double Scatter;
        public double ChangeRate;
        public double Last;
        public long Changes;
        public long ChangedAt;
        public long Gap;
        public long GapBefore;

        /// <summary>The smallest change ever seen.</summary>
        public double Quantum;
    }
}
