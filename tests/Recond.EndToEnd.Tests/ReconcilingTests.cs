using Recond.EndToEnd.Tests.Rig;

namespace Recond.EndToEnd.Tests;

public sealed class ReconcilingTests : IAsyncDisposable
{
    private readonly Bench _bench = new();

    public ValueTask DisposeAsync() => _bench.DisposeAsync();

    [Theory]
    [InlineData("5", "(p5,")]
    [InlineData("3.1.1", "(p2,")]
    public async Task Readings_go_in_and_balanced_values_come_out(string version, string inBrokersLog)
    {
        await _bench.StartBrokerAsync();
        _bench.Run($"version: {version}, client-id: under-test");

        Message result = await _bench.FullHorizonAsync();
        await _bench.Probe.NextAsync("recond/split/values/bottom");
        Dictionary<string, Message> retained = await _bench.RetainedAsync();

        Assert.Equal(100.2, result.Number("variables.feed.value"), 1e-9);
        Assert.Equal(
            result.Number("variables.feed.value"),
            result.Number("variables.top.value") + result.Number("variables.bottom.value"),
            1e-6);
        Assert.Equal("online", retained[Bench.Status].Text);
        Assert.InRange(retained["recond/split/values/top"].Number("value"), 60.03, 60.21);
        Assert.DoesNotContain(Bench.Result, retained.Keys);
        await _bench.Broker.Process.WritesAsync($"as under-test {inBrokersLog}");
    }

    [Fact]
    public async Task Units_share_a_process_each_with_its_own_payloads_and_troubles()
    {
        _bench.Plant["gateway"] = """{"feed": 10, "top": {"value": 6, "quality": "good"}, "bottom": "4"}""";
        await _bench.StartBrokerAsync();
        _bench.Run(units: """
            [{ model: split.yaml, inputs: [{ from: broker, topic: "plant/{tag}" }] },
              { model: split.yaml, name: batched, inputs: [{ from: broker, topic: gateway }] },
              { model: split.yaml, name: deaf, inputs: [{ from: broker, topic: "nowhere/{tag}" }] }]
            """);

        Assert.Equal(100.2, (await _bench.FullHorizonAsync()).Number("variables.feed.value"), 1e-9);
        Assert.Equal(10, (await _bench.HealthyAsync("recond/batched/result")).Number("variables.feed.value"), 1e-6);
        Message deaf = await _bench.Probe.NextAsync("recond/deaf/result");
        Assert.Equal(("false", null), (deaf["usable"], deaf["variables.feed.value"]));
    }

    [Fact]
    public async Task Garbage_makes_the_reading_bad_and_never_zero()
    {
        await _bench.StartBrokerAsync();
        Child daemon = _bench.Run();

        foreach (string garbage in (string[])["banana", "NaN", "1e999", "", """{"value":null}""", new('0', 70_000)])
        {
            _bench.Plant["plant/top"] = "60";
            await _bench.HealthyAsync();
            _bench.Plant["plant/top"] = garbage;
            Message result = await _bench.Probe.NextAsync(Bench.Result, r => r["variables.top.class"] == "observable");

            Assert.Equal(60.3, result.Number("variables.top.value"), 1e-6);
            Assert.NotEqual("good", result["variables.top.quality"]);
        }

        await daemon.WritesAsync("Bad reading of top on plant/top");
    }

    [Fact]
    public async Task A_retained_reading_of_unknown_age_is_not_used()
    {
        _bench.Plant.TryRemove("plant/top", out _);
        await _bench.StartBrokerAsync();
        await _bench.Probe.SendAsync("plant/top", "999", retain: true);
        _bench.Run();

        await _bench.Probe.NextAsync(Bench.Alarms, alarm => alarm["kind"] == "missing");

        Assert.All(
            _bench.Probe.Heard.Where(message => message.Topic == Bench.Result),
            result => Assert.Null(result["variables.top.measured"]));
    }

    [Fact]
    public async Task A_tag_that_reports_by_exception_starts_from_its_retained_value()
    {
        _bench.Plant.TryRemove("plant/top", out _);
        await _bench.StartBrokerAsync();
        await _bench.Probe.SendAsync("slow/top", "60", retain: true);
        _bench.Run(units: """
            [{ model: split.yaml, inputs: [{ from: broker, topic: "plant/{tag}" },
              { from: broker, topic: "slow/{tag}", variables: [top], by-exception: true, stale-after: 100ms }] }]
            """);

        await _bench.HealthyAsync();
        Message later = await _bench.Probe.NextAsync(Bench.Result, result => result.Number("cycle") > 15);

        Assert.Equal(60, later.Number("variables.top.measured"));
    }

    [Fact]
    public async Task The_simulator_feeds_the_daemon_and_its_fault_is_found()
    {
        _bench.Plant.Clear();
        await _bench.StartBrokerAsync();
        _bench.Run();
        string broker = $"mqtt://127.0.0.1:{_bench.Broker.OpenPort}";
        using var plant = Child.Recond(
            ["simulate", "split.yaml", "--broker", broker, "--topic", "plant/{tag}", "--fault", "bias:top=20"],
            _bench.Folder.Root);

        Message alarm = await _bench.Probe.NextAsync(Bench.Alarms, message => message["kind"] == "bias");
        plant.Signal("TERM");

        Assert.Contains("top", alarm["suspects"]);
        Assert.Equal(0, await plant.ExitCodeAsync());
    }
}
