using Recond.Estimation.Alarms;
using Recond.Estimation.Cycles;
using Recond.Models;
using Recond.Simulation.Plants;
using Recond.Simulation.Scenarios;
using Recond.Tests.Support;

namespace Recond.Tests.Diagnosis;

/// <summary>A unit is stopped a few cycles into a fault, and another goes on from what it saved.</summary>
public sealed class RestartTests
{
    private static readonly UnitModel Steam = Rehearsals.Steam;

    [Fact]
    public void A_bias_of_three_sigmas_is_still_found()
    {
        int found = Enumerable.Range(1, 20).Count(
            seed => AlarmsAfterRestart(seed, FaultKind.Bias, 3) is [{ Suspects: ["F12"] }]);

        Assert.InRange(found, 18, 20);
    }

    [Theory]
    [MemberData(nameof(Rehearsals.Seeds), MemberType = typeof(Rehearsals))]
    public void A_frozen_meter_is_still_found(int seed) =>
        Assert.Equal("frozen-F12", Assert.Single(AlarmsAfterRestart(seed, FaultKind.Frozen, 0)).Id);

    [Theory]
    [MemberData(nameof(Rehearsals.Seeds), MemberType = typeof(Rehearsals))]
    public void A_healthy_plant_stays_quiet(int seed) => Assert.Empty(AlarmsAfterRestart(seed, FaultKind.Bias, 0));

    private static IReadOnlyList<Alarm> AlarmsAfterRestart(int seed, FaultKind kind, double size)
    {
        Rehearsal before = Steam.Resting(seed).With(kind, "F12", size, first: 600);
        before.RunTo(604);
        var unit = new Unit(Steam, UnitState.FromJson(before.Unit.Save().ToJson()));

        IReadOnlyList<Alarm> alarms = [];
        while (before.Plant.NextCycle < 1000)
        {
            PlantCycle cycle = before.Plant.Step();
            alarms = Plants.Step(unit, Steam.Snapshot(cycle.Readings, cycle.Number)).Alarms;
        }

        return alarms;
    }
}
