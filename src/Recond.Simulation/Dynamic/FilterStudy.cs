using System.Diagnostics;
using Recond.Estimation.Cycles;
using Recond.Estimation.Results;
using Recond.Models;
using Recond.Simulation.Plants;

namespace Recond.Simulation.Dynamic;

/// <summary>Runs a dynamic unit, as the daemon does, beside its simulated plant, and scores it.</summary>
/// <param name="Options">Each trial takes the next seed.</param>
/// <param name="Cycles">Of each trial.</param>
public sealed record FilterStudy(UnitModel Model, PlantOptions Options, int Cycles, int Trials = 1)
{
    public IReadOnlyList<IUpset> Upsets { get; init; } = [];

    /// <summary>The cycles that no score counts: a horizon, and the longest delay.</summary>
    public long WarmUp => Model.Horizon + (long)Math.Ceiling(Model.Variables.Max(v => v.Delay) / Model.Cycle);

    /// <param name="observe">Sees every cycle, with the number of its trial from 0.</param>
    public FilterScore Run(
        string method, Action<int, PlantCycle, CycleResult>? observe = null, CancellationToken cancellation = default)
    {
        var score = new FilterScore(Model, method);
        for (int trial = 0; trial < Trials; trial++)
        {
            foreach ((PlantCycle cycle, CycleResult result, TimeSpan took) in Play(method, trial))
            {
                cancellation.ThrowIfCancellationRequested();
                observe?.Invoke(trial, cycle, result);
                if (cycle.Number > WarmUp)
                {
                    score.Add(cycle, result, took);
                }
            }
        }

        return score;
    }

    private IEnumerable<(PlantCycle, CycleResult, TimeSpan)> Play(string method, int trial)
    {
        var plant = new DynamicPlant(Model, Options with { Seed = unchecked(Options.Seed + trial) });
        foreach (IUpset upset in Upsets)
        {
            plant.Add(upset);
        }

        var unit = new Unit(Model with { Method = method });
        var snapshot = new Snapshot(Model.Variables.Count) { Time = DateTimeOffset.UnixEpoch };
        while (plant.NextCycle <= Cycles)
        {
            PlantCycle cycle = plant.Step();
            snapshot.Time += Model.Cycle;
            foreach ((int j, double reading) in cycle.RawReadings(Model).Index())
            {
                snapshot.Samples[j] = double.IsNaN(reading) ? Sample.Stale : Sample.Fresh(reading);
            }

            long started = Stopwatch.GetTimestamp();
            CycleResult result = unit.Step(snapshot);
            yield return (cycle, result, Stopwatch.GetElapsedTime(started));
        }
    }
}
