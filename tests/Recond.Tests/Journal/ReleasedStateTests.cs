using Recond.Estimation.Alarms;
using Recond.Estimation.Cycles;
using Recond.Estimation.Results;
using Recond.Models;
using Recond.Testing;
using Recond.Tests.Support;

namespace Recond.Tests.Journal;

/// <summary>A unit goes on from a journal that was written before units stored what they had learned.</summary>
public sealed class ReleasedStateTests : IDisposable
{
    private static readonly UnitModel Tee = Plants.Parse("""
        name: tee
        variables:
          feed: { sigma: 1, nominal: 100 }
          top: { sigma: 1, nominal: 60 }
          bottom: { sigma: 1, nominal: 40 }
          product: { sigma: 1, nominal: 60 }
          spare: { sigma: 1, nominal: 40 }
        nodes:
          tee: { in: [feed], out: [top, bottom] }
          upper: { in: [top], out: [product] }
          lower: { in: [bottom], out: [spare] }
        """);

    private const string Leak = """
        {"id":"leak-upper","kind":"leak","suspects":["upper"],"size":15.0,"since":"2025-12-31T23:00:00+00:00",
         "message":"upper loses 15.0.","priority":"high","acknowledged":false,"shelvedUntil":null}
        """;

    private readonly ScratchFolder _folder = new();
    private readonly Random _random = new(1);
    private long _cycle;

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task Its_bias_stands_acknowledged_until_the_meter_has_recovered()
    {
        File.Copy(Repository.PathTo("tests", "Recond.Tests", "Journal", "version-1.db"), _folder.PathTo("journal.db"));
        await using var journal = new RunningJournal(_folder.Root);
        var unit = new Unit(Tee, journal.Memory!.State);

        CycleResult[] faulty = Run(unit, [100, 80, 40, 60, 40]);
        CycleResult[] mended = Run(unit, [100, 60, 40, 60, 40]);

        Assert.All(faulty, result => Assert.Equal(("bias-top", true), Only(result)));
        Assert.Equal(["spare"], faulty[^1].OutOfService);
        Assert.Equal(Quality.Substituted, faulty[^1].Of("top").Quality);
        Assert.Equal(60, faulty[^1].Of("top").Value, 1.5);
        Assert.Equal([(AlarmChange.Cleared, "bias-top")], Changes(mended));
    }

    [Fact]
    public void Its_leak_stands_until_it_has_stopped()
    {
        var unit = new Unit(Tee, UnitState.FromJson($$"""
            {"alarms":[{{Leak}}],"shelves":{},"outOfService":[],"filter":null,
             "faults":[{"alarm":{{Leak}},"causes":[{"name":"upper","isLeak":true}],
                        "healthyLevel":0.0,"deviation":1.3,"peak":11.5}]}
            """));

        CycleResult[] faulty = Run(unit, [100, 60, 40, 45, 40]);
        CycleResult[] mended = Run(unit, [100, 60, 40, 60, 40]);

        Assert.All(faulty, result => Assert.Equal(("leak-upper", false), Only(result)));
        Assert.Equal(45, faulty[^1].Of("product").Value, 1.5);
        Assert.Equal([(AlarmChange.Cleared, "leak-upper")], Changes(mended));
    }

    private static (string Id, bool IsAcknowledged) Only(CycleResult result)
    {
        Alarm alarm = Assert.Single(result.Alarms);
        return (alarm.Id, alarm.Acknowledged);
    }

    private static IEnumerable<(AlarmChange, string)> Changes(CycleResult[] results) =>
        results.SelectMany(result => result.Events)
            .Where(happened => happened.Change != AlarmChange.Updated)
            .Select(happened => (happened.Change, happened.Alarm.Id));

    private CycleResult[] Run(Unit unit, double[] readings) =>
        [.. Enumerable.Range(0, 200).Select(_ => unit.Step(Tee.Snapshot(Tee.Noisy(readings, _random), ++_cycle)))];
}
