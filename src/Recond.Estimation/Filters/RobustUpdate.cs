using Recond.Estimation.Cycles;
using Recond.Estimation.Diagnosis;
using Recond.Estimation.Horizons;
using Recond.Estimation.Results;
using Recond.Models;

namespace Recond.Estimation.Filters;

/// <summary>Gives a filter the readings that deserve it, and names the sensors that do not.</summary>
internal sealed class RobustUpdate(
    UnitModel model, KalmanFilter filter, Horizon horizon, Faults faults, FrozenWatch frozen, DriftWatch drift)
{
    /// <summary>
    /// Up to so many standard deviations a reading has its full weight. Beyond, its influence falls away.
    /// </summary>
    private const double Corner = 3;
    private const double MostWidening = 1e6;

    /// <summary>In cycles: a second surprise so soon means that correcting the states was not enough.</summary>
    private const int Soon = 80;

    private readonly SensorWatch[] _watches = [.. filter.Sensors.Select(_ => new SensorWatch())];
    private readonly ScatterWatch[] _scatters = [.. filter.Sensors.Select(_ => new ScatterWatch())];
    private readonly BiasWatch?[] _biases = new BiasWatch?[filter.Sensors.Length];
    private readonly List<Outlier> _outliers = [];
    private (double Time, int Repeats) _surprise = (double.NegativeInfinity, 0);
    private bool _isScattered;

    /// <summary>The size of each variable's innovation, in standard deviations; NaN where it had none.</summary>
    public double[] Z { get; } = new double[model.Variables.Count];

    public int[] Spikes { get; } = new int[model.Variables.Count];

    /// <summary>The sum of the squared innovations of the sensors in use, and their number.</summary>
    public (double Chi2, int Dof) Total { get; private set; }

    /// <summary>Those of the last horizon's worth of cycles.</summary>
    public IReadOnlyList<Outlier> Outliers => _outliers.Count == 0 ? [] : [.. _outliers];

    /// <summary>The variable whose sensor last made the filter listen more; -1 if none did in this cycle.</summary>
    public int Followed { get; private set; }

    /// <summary>Whether some sensor is set aside, with nobody knowing yet if it or the model is wrong.</summary>
    public bool IsWaiting => _isScattered || Array.Exists(_watches, watch => watch.IsWaiting);

    /// <summary>A sensor that states only its accuracy is taken to scatter by a tenth of that.</summary>
    public static double SigmaOf(Variable sensor, double value)
    {
        double level = Math.Max(Math.Abs(value), Variable.Turndown * (sensor.UsualLevel > 0 ? sensor.UsualLevel : 1));
        return sensor.Noise.IsGiven ? sensor.Noise.At(level) : sensor.Offset.At(level) / 10;
    }

    public void Reset() => Array.ForEach(_watches, watch => watch.Reset());

    /// <summary>The model is running blind, so a jump must not be held against a sensor.</summary>
    public void Distrust() => Array.ForEach(_watches, watch => watch.Excuse());

    /// <summary>Notes a cycle that brings nothing new.</summary>
    public void Pass()
    {
        Array.Fill(Z, double.NaN);
        (Total, Followed) = (default, -1);
    }

    public void Run(DateTimeOffset time)
    {
        Pass();
        _isScattered = false;
        while (_outliers.Count > 0 && time - _outliers[0].Time >= model.Horizon * model.Cycle)
        {
            _outliers.RemoveAt(0);
        }

        for (int k = 0; k < _watches.Length; k++)
        {
            int j = filter.Sensors[k];
            if (!horizon.Evidence.InUse[j])
            {
                _watches[k].Reset();
                drift.Forget(j);
            }

            if (horizon.Latest[j].State == SampleState.Fresh && filter.Lines[k].ProbeAt(filter.Time) is { } probe)
            {
                Take(k, j, probe, time);
            }
        }
    }

    private void Take(int k, int j, Probe probe, DateTimeOffset time)
    {
        (double expected, double variance) = filter.Belief.Expect(probe);
        double innovation = horizon.Latest[j].Value - expected;
        double sigma = SigmaOf(model.Variables[j], expected);
        double deviation = Math.Sqrt(variance + (sigma * sigma));
        bool wasSuspect = _scatters[k].IsSuspect;
        if (double.IsFinite(innovation / deviation))
        {
            _scatters[k].Observe(horizon.Latest[j].Value, innovation, sigma, deviation);
        }

        if (!horizon.Evidence.InUse[j])
        {
            if (_scatters[k].IsCalm && FaultOf(AlarmKind.Noisy, j) is { } noisy)
            {
                faults.Remove(noisy);
            }

            BiasOf(k, j)?.Observe(innovation, expected, (sigma, Math.Sqrt(variance)));
            return;
        }

        if (_scatters[k].IsSuspect)
        {
            sigma = Discount(k, sigma, wasSuspect, time);
            variance = filter.Belief.Expect(probe).Variance;
            deviation = Math.Sqrt(variance + (sigma * sigma));
        }

        double z = innovation / deviation;

        // A sensor that is about to be called frozen must not drag the estimate along in the meantime.
        if (!double.IsFinite(z) || frozen.IsRepeating(j, horizon))
        {
            return;
        }

        (Z[j], Total) = (Math.Abs(z), (Total.Chi2 + (z * z), Total.Dof + 1));
        drift.Observe(j, z, time);
        switch (_watches[k].Observe(innovation, deviation))
        {
            case Ruling.Follow:
                Followed = j;
                Widen(Math.Max(innovation * innovation, 4 * sigma * sigma) / variance);
                FreeParameters();
                filter.Belief.Update(probe, innovation, sigma * sigma);
                break;
            case Ruling.Bias:
                Accuse(k, j, _watches[k].Level, expected, time);
                break;
            case (Ruling.Use or Ruling.Spike) and var ruling:
                double weight = Math.Abs(z) > Corner ? Math.Pow(Corner / z, 4) : 1;
                filter.Belief.Update(probe, innovation, (deviation * deviation / Math.Max(weight, 1e-30)) - variance);
                if (ruling == Ruling.Spike && Math.Abs(z) > SensorWatch.Far)
                {
                    _outliers.Add(new Outlier(j, time, horizon.Latest[j].Value));
                    Spikes[j] += Spikes[j] < int.MaxValue ? 1 : 0;
                }

                break;
        }
    }

    /// <summary>The sigma that a scattering sensor deserves, until it is certain enough to leave it out.</summary>
    private double Discount(int k, double sigma, bool wasSuspect, DateTimeOffset time)
    {
        (ScatterWatch watch, _isScattered) = (_scatters[k], true);
        double scatter = Math.Max(sigma, watch.Scatter(ScatterWatch.Glance));

        // If the filter took the first of the noise for a change, it knows less than it thinks.
        if (!wasSuspect && filter.Time - _surprise.Time < 2 * ScatterWatch.Glance * model.Cycle.TotalSeconds)
        {
            Widen(Math.Pow(scatter / sigma, 2));
        }

        // Without its last meter a unit has no cycle, in which to see it calm down.
        if (watch.IsNoisy && horizon.Evidence.InUse.IndexOf(true) != horizon.Evidence.InUse.LastIndexOf(true))
        {
            DateTimeOffset since = time - (watch.Onset * model.Cycle);
            var fault = new Fault(AlarmKind.Noisy, [Cause.Meter(filter.Sensors[k])], since);
            double size = watch.Scatter(watch.Onset + 1);
            faults.Add(fault, size, Sentences.Noisy(fault, model, size, sigma));
        }

        return scatter;
    }

    /// <summary>
    /// Fades the filter's memory until the innovation is no surprise. Scaling the whole covariance keeps its
    /// correlations, so the correction goes to the states and parameters that could have caused it.
    /// </summary>
    private void Widen(double factor)
    {
        factor = Math.Clamp(factor, 1, MostWidening);
        Span<double> scales = stackalloc double[filter.Belief.Mean.Length];
        for (int i = 0; i < scales.Length; i++)
        {
            // But no state becomes much less known than it was at the start, and no offset at all.
            double widest = i < model.Dynamics!.States.Count
                ? 4 * Math.Pow(model.Dynamics.States[i].Spread, 2)
                : double.MaxValue;
            scales[i] = Math.Sqrt(Math.Clamp(widest / filter.Belief.Covariance[i, i], 1, factor));
        }

        foreach (DelayLine line in filter.Lines.Where(line => line.Offset is not null))
        {
            scales[line.Offset!.Value] = 1;
        }

        for (int i = 0; i < scales.Length; i++)
        {
            for (int j = 0; j < scales.Length; j++)
            {
                filter.Belief.Covariance[i, j] *= scales[i] * scales[j];
            }
        }
    }

    /// <summary>
    /// A parameter that has jumped by many spreads would be approached in small steps, with the states wrong all the
    /// while. So each surprise that soon follows another frees the parameters further: by 4, 8, then 16 spreads.
    /// </summary>
    private void FreeParameters()
    {
        if (filter.Time == _surprise.Time)
        {
            return;
        }

        bool isSoon = filter.Time - _surprise.Time < Soon * model.Cycle.TotalSeconds;
        _surprise = (filter.Time, isSoon ? Math.Min(_surprise.Repeats + 1, 3) : 0);
        foreach ((int i, State state) in model.Dynamics!.States.Index().Where(s => isSoon && s.Item.IsParameter))
        {
            double variance = Math.Pow((2 << _surprise.Repeats) * state.Spread, 2);
            filter.Belief.Covariance[i, i] = Math.Max(filter.Belief.Covariance[i, i], variance);
        }
    }

    private void Accuse(int k, int j, double size, double expected, DateTimeOffset time)
    {
        var fault = new Fault(AlarmKind.Bias, [Cause.Meter(j)], time - ((_watches[k].RunLength - 1) * model.Cycle));
        faults.Add(fault, size, Sentences.Imbalance(fault, model, size, expected));
        _watches[k].Reset();
    }

    private Fault? FaultOf(AlarmKind kind, int j) =>
        faults.All.FirstOrDefault(fault => fault.Kind == kind && fault.Lead.Index == j);

    private BiasWatch? BiasOf(int k, int j)
    {
        Fault? fault = FaultOf(AlarmKind.Bias, j);
        return _biases[k] = fault is null ? null
            : fault == _biases[k]?.Fault ? _biases[k]
            : new BiasWatch(model, faults, fault);
    }
}
