using Recond.Estimation.Cycles;
using Recond.Models;

namespace Recond.Estimation.Horizons;

/// <summary>
/// The last N cycles of every tag. Only a fresh reading takes a place in it. A held one is taken again once all the
/// tag's samples have aged out, so however long it stands, it counts as the one reading that it is.
/// </summary>
internal sealed class Horizon
{
    private readonly int[] _meters;
    private readonly (double Low, double High)[] _ranges;
    private readonly int[] _counts;
    private readonly bool[] _isDerived;
    private readonly Conversion?[] _conversions;

    public Horizon(UnitModel model, int depth)
    {
        Evidence = new Evidence(model, depth);
        Times = new DateTimeOffset[depth];
        Latest = new Sample[model.Variables.Count];
        _meters = [.. Enumerable.Range(0, Latest.Length).Where(j => model.Variables[j].HasMeter)];
        _ranges =
            [.. model.Variables.Select(variable => variable.Range ?? (-Sample.LargestValue, Sample.LargestValue))];
        _conversions =
            [.. model.Variables.Select(v => ReferenceEquals(v.Conversion, Conversion.None) ? null : v.Conversion)];
        (_counts, _isDerived) = (new int[Latest.Length], new bool[Latest.Length]);
        foreach (Inventory inventory in model.Nodes.Select(node => node.Inventory).OfType<Inventory>())
        {
            _isDerived[inventory.Accumulation] = true;
        }
    }

    public Evidence Evidence { get; }

    /// <summary>The time of each row of samples.</summary>
    public DateTimeOffset[] Times { get; }

    /// <summary>The last snapshot, in engineering units, with sentinels and readings out of range turned bad.</summary>
    public Sample[] Latest { get; }

    /// <summary>The variables that have a meter.</summary>
    public ReadOnlySpan<int> Meters => _meters;

    /// <summary>The cycles that have passed since some tag first had a value, that one included.</summary>
    public long Age { get; private set; }

    public void Push(Snapshot snapshot)
    {
        Evidence.NewestRow = (Evidence.NewestRow + 1) % Times.Length;
        Times[Evidence.NewestRow] = snapshot.Time;
        Span<double> row = Evidence.Samples.Row(Evidence.NewestRow);
        bool heard = Age > 0;
        foreach (int j in _meters)
        {
            Sample sample = _isDerived[j] ? Sample.Silent : snapshot.Samples[j];
            sample = _conversions[j] is { } conversion
                ? sample with { Value = conversion.ToReading(sample.Value) }
                : sample;
            if (sample.HasValue && !(sample.Value >= _ranges[j].Low && sample.Value <= _ranges[j].High))
            {
                sample = Sample.Bad;
            }

            _counts[j] -= double.IsNaN(row[j]) ? 0 : 1;
            bool isNew = sample.State == SampleState.Fresh || (sample.State == SampleState.Held && _counts[j] == 0);
            _counts[j] += isNew ? 1 : 0;
            (row[j], Latest[j], Evidence.InUse[j]) = (isNew ? sample.Value : double.NaN, sample, sample.HasValue);
            heard |= sample.HasValue;
        }

        Age += heard ? 1 : 0;
    }

    /// <summary>Drops a tag's samples but for those of the newest cycles. A value that is held stays.</summary>
    public void Forget(int meter, int newest)
    {
        for (int age = newest; age < Times.Length; age++)
        {
            ref double sample = ref Evidence.Samples[Evidence.RowAged(age), meter];
            _counts[meter] -= double.IsNaN(sample) ? 0 : 1;
            sample = double.NaN;
        }

        if (_counts[meter] == 0 && Latest[meter].HasValue)
        {
            (Evidence.Samples[Evidence.NewestRow, meter], _counts[meter]) = (Latest[meter].Value, 1);
        }
    }

    /// <summary>Makes one value all that the horizon has of a tag.</summary>
    public void Replace(int meter, double value)
    {
        Forget(meter, newest: 1);
        (Evidence.Samples[Evidence.NewestRow, meter], _counts[meter]) = (value, 1);
    }
}
