using Recond.Estimation.Cycles;
using Recond.Estimation.Diagnosis.Expectations;
using Recond.Estimation.Diagnosis.Faults;
using Recond.Estimation.Diagnosis.Residuals;
using Recond.Estimation.Horizons;
using Recond.Models;

namespace Recond.Estimation.Diagnosis.Tags;

/// <summary>
/// The test for a change of variance. A tag that turns rough is only a lead, since a restless process does that too.
/// It is noisy if its roughness shows in the residuals. Where no balance checks it, it must have been quiet before,
/// be the only rough one, and be as unpredictable as noise.
/// </summary>
internal sealed class NoiseWatch(UnitModel model, Horizon horizon, CycleResiduals residuals, FaultRegister faults, MovementModel movement)
{
    /// <summary>In sigmas: the roughness that is worth a look, and the one at which a meter is calm again.</summary>
    private const double Rough = 2.4;
    private const double Calm = 1.6;

    /// <summary>In sigmas: the scatter that is an alarm.</summary>
    private const double Noisy = 3;

    /// <summary>The readings over which roughness is averaged, and after how many more a record is judged again.</summary>
    private const int Glance = 10;

    /// <summary>The mean size of a second difference of white noise, in its standard deviations.</summary>
    private const double MeanBend = 1.95;

    private readonly Roughness[] _tags = [.. horizon.Latest.Select(_ => new Roughness())];
    private readonly Dictionary<int, NoiseRecord> _records = [];
    private int _rough;

    /// <summary>Whether a meter may be turning noisy. Its mean over a few cycles then proves nothing.</summary>
    public bool IsSuspect(int meter) => _records.TryGetValue(meter, out NoiseRecord? record) && record.WasQuiet;

    /// <summary>A suspect's scatter, in its engineering unit.</summary>
    public double ScatterOf(int meter) => _tags[meter].Scatter.Value;

    /// <param name="test">As it was last weighed.</param>
    public void Observe(DateTimeOffset time, ScoreTest test)
    {
        _rough = 0;
        foreach (int j in horizon.Meters)
        {
            if (horizon.Latest[j].State == SampleState.Fresh && model.Variables[j] is { Noise.IsGiven: true, IsInput: false })
            {
                _tags[j].Take(horizon.Latest[j].Value, SigmaOf(j));
            }

            _rough += _tags[j].Recent.Value > Rough && horizon.Evidence.InUse[j] ? 1 : 0;
        }

        bool areFew = _rough <= Math.Max(2, horizon.Meters.Length / 5);
        foreach (int j in horizon.Meters)
        {
            double least = _records.Count > 0 && _records.ContainsKey(j) ? Calm : Rough;
            if (areFew && _tags[j].Recent.Value > least && horizon.Evidence.InUse[j] && !faults.IsAccused(Cause.Meter(j)))
            {
                Record(j, time, test);
            }
            else if (_records.Count > 0)
            {
                _records.Remove(j);
            }
        }

        for (int k = faults.All.Count - 1; k >= 0; k--)
        {
            if (faults.All[k] is { Kind: AlarmKind.Noisy, Lead.Index: var meter } fault && _tags[meter].HasNewGlance())
            {
                faults.Review(fault, isGone: _tags[meter].Recent.Value < Calm);
            }
        }
    }

    private double SigmaOf(int j) => model.Variables[j].Noise.At(model.Variables[j].LevelAt(horizon.Latest[j].Value));

    private void Record(int j, DateTimeOffset time, ScoreTest test)
    {
        if (!_records.TryGetValue(j, out NoiseRecord? record))
        {
            bool wasQuiet = _tags[j].Usual is { Value: < Calm, Weight: > 2 * Glance };
            _records[j] = record = new NoiseRecord(time - (Glance * model.Cycle), wasQuiet, WeightsFor(j, test));
        }

        if (horizon.Latest[j].State != SampleState.Fresh)
        {
            return;
        }

        record.Add(horizon.Latest[j].Value, residuals.Unfiltered);
        if (record.Count >= NoiseRecord.Length && (record.Count - NoiseRecord.Length) % Glance == 0 && IsNoisy(j, record))
        {
            var fault = new NamedFault(AlarmKind.Noisy, [Cause.Meter(j)], record.Since) { Size = record.Scatter(lag: 4) };
            faults.Add(fault, Sentences.Noisy(fault, model, SigmaOf(j)), spoiledCycles: record.Count + Glance);
            _records.Remove(j);
        }
    }

    /// <summary>The weights of all readings in the likeliest size of one meter's error; none if nothing checks it.</summary>
    private (int Meter, double Weight)[] WeightsFor(int j, ScoreTest test)
    {
        if (!residuals.Balances.System.Measured[j])
        {
            return [];
        }

        test.RunSignature(j);
        double own = test.Scores[j];
        return !(own > 0) ? [] : [.. horizon.Meters.ToArray()
            .Where(other => Math.Abs(test.Scores[other]) * Math.Sqrt(residuals.NoiseVariances[other]) > 1e-3 * own * SigmaOf(j))
            .Select(other => (other, test.Scores[other] / own))];
    }

    private bool IsNoisy(int j, NoiseRecord record)
    {
        double quick = record.Scatter(lag: 1);
        if (!(record.Scatter(lag: 4) > Noisy * SigmaOf(j) && quick > Calm * SigmaOf(j)))
        {
            return false;
        }

        double others = record.Weights
            .Where(term => term.Meter != j)
            .Sum(term => term.Weight * term.Weight * residuals.NoiseVariances[term.Meter]);
        double share = record.Weights.Count > 0 && others < quick * quick ? record.ShareInResiduals() : double.NaN;
        double unpredictable = record.UnpredictableShare();
        if (double.IsNaN(share))
        {
            return record.WasQuiet && _rough <= Math.Max(1, horizon.Meters.Length / 20) && unpredictable > (movement.IsRestless ? 0.9 : 0.5);
        }

        // What moves smoothly into a vessel shows in its balance too. One that was never quiet must be all but white.
        return share > 0.6 && record.ErrorScatter() > Noisy * SigmaOf(j) && unpredictable > (record.WasQuiet ? 0.4 : 0.9);
    }

    /// <summary>The size of a tag's second differences, in its sigmas. Levels and ramps do not reach it.</summary>
    private sealed class Roughness
    {
        /// <summary>A bend counts for no more sigmas.</summary>
        private const double Clip = 5;

        /// <summary>The mean of the smaller of two bends of white noise, as a share of the mean of one.</summary>
        private const double MeanOfSmaller = 0.586;

        private readonly double[] _bends = new double[3];
        private int _next;
        private double _last = double.NaN;
        private double _lastChange = double.NaN;
        private int _sinceGlance;

        public RunningMean Recent = new(1, Glance);
        public RunningMean Usual;
        public RunningMean Scatter;

        public void Take(double reading, double sigma)
        {
            double change = reading - _last;
            double bend = Math.Abs(change - _lastChange) / MeanBend;
            _last = reading;
            _lastChange = change;
            _sinceGlance = Math.Min(_sinceGlance + 1, Glance);

            // A spike or a step makes three bends in a row, so the smaller of two that are three apart is free of it.
            double lasting = Math.Min(bend, _bends[_next]) / MeanOfSmaller;
            _bends[_next] = bend;
            _next = (_next + 1) % _bends.Length;
            if (double.IsFinite(lasting / sigma))
            {
                Recent.Add(Math.Min(lasting / sigma, Clip), Glance);
                Usual.Add(Math.Min(lasting / sigma, Clip), 30 * Glance);
                Scatter.Add(bend, Glance / 2.0);
            }
        }

        /// <summary>True once for each <see cref="Glance"/> readings.</summary>
        public bool HasNewGlance()
        {
            bool isDue = _sinceGlance == Glance;
            _sinceGlance = isDue ? 0 : _sinceGlance;
            return isDue;
        }
    }
}
