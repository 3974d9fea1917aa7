using Recond.Estimation.Cycles;
using Recond.Models;

namespace Recond.Estimation.Diagnosis;

/// <summary>Follows the size of each fault that the balances found, and ends it when it has gone.</summary>
internal sealed class RecoveryWatch(UnitModel model, History history, Faults faults)
{
    private const int OffDelay = 10;

    /// <summary>A sentence is written anew when its size has changed by this share.</summary>
    private const double Noticeable = 0.03;

    private readonly double[] _mean = new double[history.Baseline.Length];
    private readonly double[] _gradient = new double[history.Baseline.Length];
    private readonly Dictionary<Fault, double> _losses = [];

    public void Observe(ScoreTest test, ReadOnlySpan<double> estimate, ReadOnlySpan<Sample> latest)
    {
        if (faults.All.Count == 0 || history.Count < Screen.MiddleWindow)
        {
            return;
        }

        history.Mean(0, Screen.MiddleWindow, _mean);
        test.Run(_mean);
        for (int k = faults.All.Count - 1; k >= 0; k--)
        {
            Fault fault = faults.All[k];
            if (fault.Kind is not (AlarmKind.Frozen or AlarmKind.Noisy)
                && (fault.Lead.IsLeak || latest[fault.Lead.Index].HasValue))
            {
                (double size, double deviation) = fault.Lead.IsLeak ? Loss(fault, test, estimate) : Error(fault, test);
                Follow(fault, size, deviation, estimate);
            }
        }
    }

    /// <summary>What a fault's size is a share of: what the meter should read, or what goes into the node.</summary>
    public double LevelOf(Cause cause, ReadOnlySpan<double> estimate)
    {
        double level = 0;
        foreach (int j in cause.IsLeak ? model.Nodes[cause.Index].In : [cause.Index])
        {
            level += estimate[j];
        }

        return level;
    }

    private (double Size, double Deviation) Error(Fault fault, ScoreTest test)
    {
        int j = fault.Lead.Index;
        return (_mean[j] - test.Fit[j], Math.Sqrt((test.Scales[j] * test.Scales[j]) + test.VarianceOf([j], [1])));
    }

    private (double Size, double Deviation) Loss(Fault fault, ScoreTest test, ReadOnlySpan<double> estimate)
    {
        double now = model.Equations.Evaluate(fault.Lead.Index, estimate, _gradient, []);
        double before = _losses.GetValueOrDefault(fault, now);
        _losses[fault] = before + ((now - before) / 8);
        return (_losses[fault], Math.Sqrt(test.VarianceOf(model.Equations.ColumnsOf(fault.Lead.Index), _gradient)));
    }

    private void Follow(Fault fault, double size, double deviation, ReadOnlySpan<double> estimate)
    {
        // With other meters gone the balances may say little or nothing of this one, which is no recovery.
        if (!(deviation < Math.Max(2 * fault.Deviation, fault.Peak * fault.Deviation / Thresholds.LeastShift)))
        {
            return;
        }

        // The hysteresis: it must come back to within half of what it takes to raise the alarm.
        double left = Math.Min(Math.Abs(size), Math.Abs(size - fault.HealthyLevel)) / deviation;
        fault.Peak = Math.Max(fault.Peak, left);
        bool isGone = left < Math.Clamp(0.3 * fault.Peak, Thresholds.LeastLevel / 2, 0.75 * Thresholds.LeastLevel)
            || (fault.Lead.IsLeak && size < 0);
        fault.RecoveredCycles = isGone ? fault.RecoveredCycles + 1 : 0;
        if (fault.RecoveredCycles >= OffDelay)
        {
            _losses.Remove(fault);
            faults.Remove(fault);
        }
        else if (!isGone && !fault.IsAmbiguous && Math.Abs((size / faults.SizeOf(fault)) - 1) > Noticeable)
        {
            faults.Describe(fault, size, Sentences.Imbalance(fault, model, size, LevelOf(fault.Lead, estimate)));
        }
    }
}
