using Recond.Estimation;
using Recond.Estimation.Alarms;
using Recond.Estimation.Results;
using Recond.Models;

namespace Recond.Tests.Daemon;

/// <summary>The smallest plant worth a test, and made-up results of it.</summary>
internal static class Tee
{
    public const string Yaml = """
        name: tee
        variables:
          feed: { sigma: 2, nominal: 100, tag: FI1 }
          top: { sigma: 1%, nominal: 60 }
          bottom: { nominal: 40 }
        nodes:
          tee: { in: [feed], out: [top, bottom] }
        """;

    public static UnitModel Model { get; } = ModelLoader.Parse(Yaml, "tee.yaml");

    public static AlarmEvent Event(AlarmChange change, string id) =>
        new(change, new Alarm(id, AlarmKind.Missing, ["feed"], double.NaN, default, "It is gone."), default);

    public static CycleResult Result(long cycle, params AlarmEvent[] events) => new()
    {
        Model = Model,
        Time = default,
        Cycle = cycle,
        Status = UnitStatus.Ok,
        Steady = true,
        Usable = true,
        Global = GlobalTest.None,
        Variables = [.. Enumerable.Repeat(new VariableResult { Value = 1, Quality = Quality.Good }, 3)],
        Balances = [default],
        Outliers = [],
        Alarms = [.. events.Where(e => e.Change != AlarmChange.Cleared).Select(e => e.Alarm)],
        Events = events,
    };
}
