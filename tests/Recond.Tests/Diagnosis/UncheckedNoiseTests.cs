using Recond.Estimation.Cycles;
using Recond.Models;
using Recond.Tests.Support;

namespace Recond.Tests.Diagnosis;

/// <summary>A temperature that no balance checks.</summary>
public sealed class UncheckedNoiseTests
{
    private static readonly UnitModel Model = Plants.Parse("""
        name: tee
        variables:
          feed: { sigma: 1, nominal: 100 }
          top: { sigma: 1, nominal: 60 }
          bottom: { sigma: 1, nominal: 40 }
          T: { sigma: 0.2, nominal: 80 }
        nodes:
          tee: { in: [feed], out: [top, bottom] }
        """);

    [Theory]
    [InlineData(3.3, 2)]
    [InlineData(5, 2)]
    [InlineData(6, 2)]
    [InlineData(7, 2)]
    [InlineData(10, 1.5)]
    [InlineData(12, 1.5)]
    [InlineData(20, 3)]
    public void A_process_that_cycles_is_not_a_noisy_meter(double period, double amplitude) =>
        Assert.Empty(Alarms(seed: 1, (k, _) => amplitude * Math.Sin(2 * Math.PI * k / period)));

    [Fact]
    public void White_noise_still_is() => Assert.All(
        Enumerable.Range(1, 5), seed => Assert.Equal(["noisy-T"], Alarms(seed, (_, random) => 1.6 * random.Normal())));

    private static string[] Alarms(int seed, Func<int, Random, double> swing)
    {
        (var unit, var random) = (new Unit(Model), new Random(seed));
        return [.. Enumerable.Range(0, 1000)
            .Select(k => Model.Snapshot(Model.Noisy([100, 60, 40, 80 + (k < 200 ? 0 : swing(k, random))], random), k))
            .SelectMany(snapshot => Plants.Step(unit, snapshot).Alarms)
            .Select(alarm => alarm.Id)
            .Distinct()];
    }
}
