using Recond.Estimation.Alarms;
using Recond.Estimation.Results;
using Recond.Models;
using Recond.Simulation.Plants;
using Recond.Simulation.Scenarios;
using Recond.Testing;
using Recond.Tests.Support;

namespace Recond.Tests.Diagnosis;

/// <summary>Short ways to upset a unit's plant and to see what the unit said.</summary>
internal static class Rehearsals
{
    public const string Splitter = """
        name: splitter
        variables:
          feed: { nominal: 100, sigma: 1 }
          top: { nominal: 60, sigma: 1 }
          bottom: { nominal: 40, sigma: 1 }
        nodes:
          column: { in: [feed], out: [top, bottom] }
        """;

    public static readonly UnitModel Steam = Plants.Load("steam");

    public static string SteamText => File.ReadAllText(Repository.PathTo("config", "steam", "model.yaml"));

    /// <summary>A few plants for each test; RECOND_SEEDS asks for more.</summary>
    public static TheoryData<int> Seeds =>
        [.. Enumerable.Range(1, int.TryParse(Environment.GetEnvironmentVariable("RECOND_SEEDS"), out int n) ? n : 3)];

    /// <summary>Offsets, coloured noise and spikes, and a load that moves at random.</summary>
    public static Rehearsal Restless(this UnitModel model, int seed) => new(model, HealthyPlants.Options(seed));

    /// <summary>The same at a load that moves only when told to.</summary>
    public static Rehearsal Resting(this UnitModel model, int seed) =>
        new(model, HealthyPlants.Options(seed) with { LoadSwing = 0 });

    public static Rehearsal With(this Rehearsal run, IUpset upset)
    {
        run.Plant.Add(upset);
        return run;
    }

    public static Rehearsal With(
        this Rehearsal run, FaultKind kind, string meter, double size, long first, long last = long.MaxValue) =>
        run.With(new Fault(kind, run.Unit.Model.IndexOf(meter), size, first, last));

    public static CycleResult At(this Rehearsal run, long cycle)
    {
        run.RunTo(cycle - 1);
        return run.Step().Result;
    }

    /// <summary>The ids of the alarms raised so far, and with a minus those cleared, in order.</summary>
    public static string Story(this Rehearsal run) => string.Join(' ', run.Events
        .Where(e => e.Event.Change != AlarmChange.Updated)
        .Select(e => (e.Event.Change == AlarmChange.Cleared ? "-" : "") + e.Event.Alarm.Id));
}
