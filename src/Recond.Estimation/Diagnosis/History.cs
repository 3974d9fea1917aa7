using System.Numerics;
using System.Runtime.InteropServices;
using Recond.Estimation.Horizons;
using Recond.Estimation.Steadiness;

namespace Recond.Estimation.Diagnosis;

/// <summary>
/// The recent readings, and their residuals from each cycle's estimate. Every estimate obeys the balances, so a row
/// of residuals breaks them by just as much as its readings did, but unlike those it does not move with the load.
/// Rows are given by their age.
/// </summary>
internal sealed class History
{
    public const int Depth = 128;

    /// <summary>A residual is cleaned with two cycles on either side, so the newest two rows are not in yet.</summary>
    public const int Delay = 2;

    /// <summary>A row joins the baseline at this age, when a sudden fault in it would have been noticed.</summary>
    private const int BaselineLag = 32;
    private const int BaselineMemory = 1000;
    private const int Window = (2 * Delay) + 1;

    /// <summary>A residual this many scales from the median of its window is a spike.</summary>
    private const float Spike = 3;

    private readonly Horizon _horizon;
    private readonly NoiseLevels _noise;
    private readonly int _width;
    private readonly float[] _readings;
    private readonly float[] _residuals;
    private readonly float[] _raw;
    private readonly float[] _limits;
    private readonly float[] _sums;
    private readonly DateTimeOffset[] _times = new DateTimeOffset[Depth];
    private (long Pushed, int From, int To) _summed;
    private long _pushed;
    private long _start;

    public History(Horizon horizon, NoiseLevels noise)
    {
        int unknowns = horizon.Evidence.Samples.Tags;
        (_horizon, _noise, Baseline) = (horizon, noise, new double[unknowns]);
        _width = (unknowns + Vector<float>.Count - 1) / Vector<float>.Count * Vector<float>.Count;
        (_readings, _residuals) = (new float[Depth * _width], new float[Depth * _width]);
        (_raw, _limits, _sums) = (new float[Window * _width], new float[_width], new float[_width]);
    }

    /// <summary>The number of rows.</summary>
    public int Count => (int)Math.Clamp(_pushed - _start - (2 * Delay), 0, Depth - Delay);

    /// <summary>The mean of the older residuals: what the healthy meters' offsets leave.</summary>
    public double[] Baseline { get; }

    /// <summary>How many rows the baseline rests on.</summary>
    public int BaselineCount { get; private set; }

    /// <summary>With spikes replaced, and gaps filled with the residual before.</summary>
    public ReadOnlySpan<float> Residuals(int age) => Row(_residuals, Depth, age + Delay);

    /// <summary>NaN where there was none.</summary>
    public float Reading(int age, int meter) => Row(_readings, Depth, age + Delay)[meter];

    public DateTimeOffset Time(int age) => _times[(_pushed - age - Delay) % Depth];

    /// <param name="learns">Whether the plant seems healthy, so that the baseline may grow.</param>
    public void Push(DateTimeOffset time, ReadOnlySpan<double> estimate, ReadOnlySpan<double> scales, bool learns)
    {
        _times[++_pushed % Depth] = time;
        Span<float> readings = Row(_readings, Depth, 0);
        Span<float> raw = Row(_raw, Window, 0);
        ReadOnlySpan<float> before = Row(_residuals, Depth, Delay + 1);
        foreach (int j in _horizon.Meters)
        {
            (bool hasValue, double value) = (_horizon.Latest[j].HasValue, _horizon.Latest[j].Value);
            (readings[j], raw[j]) = hasValue ? ((float)value, (float)(value - estimate[j])) : (float.NaN, before[j]);
            _limits[j] = Spike * (float)scales[j];

            // A spike that is held would fill the filter's window.
            raw[j] = _noise.IsStalled(j) && Math.Abs(raw[j] - before[j]) > _limits[j] ? before[j] : raw[j];
        }

        Clean();
        if (learns && Count > BaselineLag)
        {
            BaselineCount = Math.Min(BaselineCount + 1, BaselineMemory);
            ReadOnlySpan<float> old = Residuals(BaselineLag);
            double rate = 1.0 / BaselineCount;
            for (int j = 0; j < Baseline.Length; j++)
            {
                Baseline[j] += rate * (old[j] - Baseline[j]);
            }
        }
    }

    /// <summary>The mean of the residuals from one age up to another.</summary>
    public void Mean(int from, int to, Span<double> mean)
    {
        // Asked for ever longer windows, it goes on from the last one's sums.
        if (_summed.Pushed != _pushed || _summed.From != from || _summed.To > to)
        {
            Array.Clear(_sums);
            _summed = (_pushed, from, from);
        }

        Span<Vector<float>> sums = MemoryMarshal.Cast<float, Vector<float>>(_sums.AsSpan());
        for (; _summed.To < to; _summed.To++)
        {
            ReadOnlySpan<Vector<float>> row = MemoryMarshal.Cast<float, Vector<float>>(Residuals(_summed.To));
            for (int k = 0; k < sums.Length; k++)
            {
                sums[k] += row[k];
            }
        }

        float count = Math.Max(1, to - from);
        for (int j = 0; j < mean.Length; j++)
        {
            mean[j] = _sums[j] / count;
        }
    }

    /// <summary>Forgets the rows, which hold a fault that is over. The baseline stays, but may learn afresh.</summary>
    public void Restart() => (_start, BaselineCount) = (_pushed, Math.Min(BaselineCount, 2 * BaselineLag));

    /// <summary>Hampel's filter on the middle row of the window, by a median network.</summary>
    private void Clean()
    {
        for (int first = 0; first < _width; first += Vector<float>.Count)
        {
            Vector<float> Raw(int age) => new(_raw, Start(Window, age) + first);
            (Vector<float> a, Vector<float> b, Vector<float> middle) = (Raw(0), Raw(1), Raw(Delay));
            (Vector<float> c, Vector<float> d) = (Raw(3), Raw(4));
            Vector<float> low = Vector.MaxNative(Vector.MinNative(a, b), Vector.MinNative(c, d));
            Vector<float> high = Vector.MinNative(Vector.MaxNative(a, b), Vector.MaxNative(c, d));
            Vector<float> median = Vector.ClampNative(middle, Vector.MinNative(low, high), Vector.MaxNative(low, high));
            Vector<int> isSpike = Vector.GreaterThan(Vector.Abs(middle - median), new Vector<float>(_limits, first));
            Vector.ConditionalSelect(isSpike, median, middle).CopyTo(_residuals, Start(Depth, Delay) + first);
        }
    }

    private int Start(int depth, int age) => (int)((_pushed + depth - age) % depth) * _width;

    private Span<float> Row(float[] ring, int depth, int age) => ring.AsSpan(Start(depth, age), _width);
}
