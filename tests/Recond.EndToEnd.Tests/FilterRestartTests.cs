using System.Globalization;
using Recond.EndToEnd.Tests.Rig;

namespace Recond.EndToEnd.Tests;

public sealed class FilterRestartTests : IAsyncDisposable
{
    private readonly Bench _bench = new();

    public ValueTask DisposeAsync() => _bench.DisposeAsync();

    [Fact]
    public async Task What_a_filter_has_learnt_survives_a_restart()
    {
        _bench.Folder.Write("split.yaml", """
            name: split
            cycle: 100ms
            horizon: 4
            inputs: { feed: { nominal: 100 } }
            states: { top: { derivative: 5*(share*feed - top), nominal: 50, noise: 0.1, sigma: 1 } }
            parameters: { share: { nominal: 0.5, spread: 0.2 } }
            """);
        await _bench.StartBrokerAsync();
        Child first = _bench.Run(state: "state");
        await _bench.Probe.NextAsync(
            Bench.Result, result => result["usable"] == "true" && result.Number("variables.share.sigma") < 0.004);

        // An alarm is stored with the state before it is published. And without its sensor, nothing is learnt anew.
        _bench.Plant["plant/top"] = """{"value": 60, "quality": "bad"}""";
        await _bench.Probe.NextAsync(Bench.Alarms, alarm => alarm["suspects"]?.Contains("top") == true);
        first.Kill();
        await _bench.Probe.NextAsync(Bench.Status, status => status.Text == "offline");
        DateTimeOffset restart = DateTimeOffset.UtcNow;
        _bench.Run(state: "state");

        // The few results of its warming up may be superseded before it has connected.
        Message resumed = await _bench.Probe.NextAsync(Bench.Result, result => result["status"] == "degraded"
            && DateTimeOffset.Parse(result["time"]!, CultureInfo.InvariantCulture) > restart);

        Assert.Equal(60 / 100.3, resumed.Number("variables.share.value"), 0.01);
        Assert.InRange(resumed.Number("variables.share.sigma"), 0, 0.004);
    }
}
