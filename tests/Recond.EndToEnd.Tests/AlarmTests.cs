using Recond.EndToEnd.Tests.Rig;

namespace Recond.EndToEnd.Tests;

public sealed class AlarmTests : IAsyncDisposable
{
    private readonly Bench _bench = new();

    public ValueTask DisposeAsync() => _bench.DisposeAsync();

    [Fact]
    public async Task An_alarm_is_retained_while_it_stands_and_gone_once_it_has_cleared()
    {
        (_, Message raised) = await RaiseAsync();

        Assert.Equal(("active", 1), (raised["state"], raised.Qos));
        Assert.Contains(raised.Topic, (await _bench.RetainedAsync()).Keys);

        _bench.Plant["plant/top"] = "60";
        await _bench.Probe.NextAsync(raised.Topic, alarm => alarm["state"] == "cleared");
        await _bench.Probe.NextAsync(raised.Topic, removal => removal.Text == "");

        Assert.DoesNotContain(raised.Topic, (await _bench.RetainedAsync()).Keys);
    }

    [Fact]
    public async Task An_alarm_that_an_earlier_run_left_is_cleared()
    {
        (Child first, Message raised) = await RaiseAsync();
        first.Kill();
        _bench.Plant["plant/top"] = "60";
        await _bench.Probe.SendAsync("recond/other/alarms/theirs", raised.Text, retain: true);

        _bench.Run();
        Message cleared = await _bench.Probe.NextAsync(raised.Topic, alarm => alarm["state"] == "cleared");
        await _bench.Probe.NextAsync(raised.Topic, removal => removal.Text == "");

        Assert.Equal(raised["suspects"], cleared["suspects"]);
        Dictionary<string, Message> retained = await _bench.RetainedAsync();
        Assert.Equal(["recond/other/alarms/theirs"], retained.Keys.Where(topic => topic.Contains("/alarms/")));
    }

    [Fact]
    public async Task A_broker_that_restarts_is_told_the_status_and_the_standing_alarms_again()
    {
        (_, Message raised) = await RaiseAsync();

        _bench.Broker.Kill();
        await _bench.StartBrokerAsync();
        await _bench.Probe.NextAsync(Bench.Result, result => result["variables.top.class"] == "observable");
        await _bench.Probe.NextAsync(Bench.Result);

        Dictionary<string, Message> retained = await _bench.RetainedAsync();
        Assert.Equal("online", retained[Bench.Status].Text);
        Assert.Contains(retained.Values, message => message["kind"] == raised["kind"] && message["state"] != "cleared");
    }

    private async Task<(Child Daemon, Message Alarm)> RaiseAsync()
    {
        await _bench.StartBrokerAsync();
        Child daemon = _bench.Run();
        await _bench.HealthyAsync();
        _bench.Plant["plant/top"] = """{"value": 60, "quality": "bad"}""";
        return (daemon, await _bench.Probe.NextAsync(Bench.Alarms, a => a["suspects"]?.Contains("top") == true));
    }
}
