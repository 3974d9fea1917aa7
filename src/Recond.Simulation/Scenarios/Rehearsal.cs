using Recond.Estimation.Alarms;
using Recond.Estimation.Cycles;
using Recond.Estimation.Results;
using Recond.Models;
using Recond.Simulation.Plants;

namespace Recond.Simulation.Scenarios;

/// <summary>A unit that is fed by a simulated plant. Its clock starts at the Unix epoch.</summary>
public sealed class Rehearsal(UnitModel model, PlantOptions options, UnitState? state = null)
{
    private readonly Snapshot _snapshot = new(model.Variables.Count);
    private readonly List<(long Cycle, AlarmEvent Event)> _events = [];

    public SimulatedPlant Plant { get; } = new(model, options);

    public Unit Unit { get; } = new(model, state);

    /// <summary>What comes between a meter and the unit, given the cycle, the variable and its reading.</summary>
    public Func<long, int, double, Sample> Wiring { get; set; } =
        (_, _, reading) => double.IsNaN(reading) ? Sample.Bad : Sample.Fresh(reading);

    public IReadOnlyList<(long Cycle, AlarmEvent Event)> Events => _events;

    public (PlantCycle Plant, CycleResult Result) Step()
    {
        PlantCycle cycle = Plant.Step();
        _snapshot.Time = DateTimeOffset.UnixEpoch + (cycle.Number * model.Cycle);
        for (int j = 0; j < cycle.Readings.Count; j++)
        {
            Sample sample = Wiring(cycle.Number, j, cycle.Readings[j]);
            _snapshot.Samples[j] = sample with { Value = model.Variables[j].Conversion.ToRaw(sample.Value) };
        }

        CycleResult result = Unit.Step(_snapshot);
        _events.AddRange(result.Events.Select(change => (cycle.Number, change)));
        return (cycle, result);
    }

    /// <summary>Runs up to and including a cycle, and says how near the truth the results were.</summary>
    public Accuracy RunTo(long last)
    {
        var accuracy = new Accuracy();
        while (Plant.NextCycle <= last)
        {
            (PlantCycle cycle, CycleResult result) = Step();
            accuracy.Add(cycle.Truth, result);
        }

        return accuracy;
    }
}
