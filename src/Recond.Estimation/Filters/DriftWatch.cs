using Recond.Estimation.Diagnosis;
using Recond.Models;

namespace Recond.Estimation.Filters;

/// <summary>
/// Finds innovations that keep to one side, by Page's cumulative sums. The filter spreads a slow error over all that
/// it estimates, so the sensor that shows it need not be the one that has it, and none is left out.
/// </summary>
internal sealed class DriftWatch(UnitModel model, Faults faults)
{
    /// <summary>In standard deviations: the lean that is let pass, and the most that one reading counts for.</summary>
    private const double Slack = 0.5;
    private const double Clip = 2;

    /// <summary>The sums for doubt and for an alarm. Both leave room for noise that lingers.</summary>
    private const double Doubt = 20;
    private const double Certain = 120;

    /// <summary>For each variable, of its high readings and then of its low ones.</summary>
    private readonly Run[] _runs = new Run[2 * model.Variables.Count];
    private Fault? _fault = faults.All.FirstOrDefault(fault => fault.Kind == AlarmKind.Drift);

    public bool IsInDoubt { get; private set; }

    public void Reset() => Array.Clear(_runs);

    public void Forget(int sensor) => _runs.AsSpan(2 * sensor, 2).Clear();

    public void Observe(int sensor, double z, DateTimeOffset time)
    {
        _runs[2 * sensor].Add(z, time);
        _runs[(2 * sensor) + 1].Add(-z, time);
    }

    /// <summary>Ends a cycle.</summary>
    /// <param name="isExplained">Whether the model is known to be off, which then needs no further alarm.</param>
    public void Judge(bool isExplained)
    {
        int lead = 0;
        for (int k = 1; k < _runs.Length; k++)
        {
            lead = _runs[k].Peak > _runs[lead].Peak ? k : lead;
        }

        IsInDoubt = _runs[lead].Peak > Doubt;
        if (_fault is not null && !IsInDoubt)
        {
            faults.Remove(_fault);
            _fault = null;
        }
        else if (_fault is null && _runs[lead].Peak > Certain && !isExplained)
        {
            Raise(lead / 2, lead % 2 == 0 ? "above" : "below", _runs[lead].Since);
        }
        else if (isExplained && _fault is null)
        {
            foreach (ref Run run in _runs.AsSpan())
            {
                double excess = Math.Max(0, run.Peak - (2 * Doubt));
                run = run with { Sum = run.Sum - excess, Peak = run.Peak - excess };
            }
        }
    }

    private void Raise(int sensor, string side, DateTimeOffset since)
    {
        // A fault with one cause would leave that sensor out.
        Cause[] others = [.. model.Variables.Index()
            .Where(v => v.Index != sensor && v.Item.IsMeasured && !faults.IsLeftOut(v.Index))
            .Select(v => Cause.Meter(v.Index))];
        if (others.Length > 0)
        {
            _fault = new Fault(AlarmKind.Drift, [Cause.Meter(sensor), .. others], since);
            faults.Add(_fault, double.NaN, $"{model.Variables[sensor].Name} has read {side} the model since "
                + $"{Prose.Time(since)}; the data cannot tell whether it or another meter drifts or the process has "
                + "changed, so the values are uncertain.");
        }
    }

    private record struct Run(double Sum, double Peak, DateTimeOffset Since)
    {
        /// <summary>A run ends when it has lost as much as it takes to raise doubt, however high it had come.</summary>
        public void Add(double z, DateTimeOffset time)
        {
            double sum = Sum + Math.Clamp(z, -Clip, Clip) - Slack;
            this = sum <= Math.Max(0, Peak - Doubt) ? default : new(sum, Math.Max(Peak, sum), Sum > 0 ? Since : time);
        }
    }
}
