using Recond.EndToEnd.Tests.Rig;

namespace Recond.EndToEnd.Tests;

/// <summary>
/// Kills the daemon and the broker while alarms come and go. RECOND_KILLS sets how often, and RECOND_SEED the plot.
/// </summary>
public sealed class KillTests : IAsyncDisposable
{
    private const string State = "kept";

    private readonly Bench _bench = new();
    private readonly Random _random = new(Trial.Setting("RECOND_SEED", 1));
    private readonly List<Probe> _probes = [];

    public ValueTask DisposeAsync() => _bench.DisposeAsync();

    [Fact]
    public async Task No_event_is_lost_and_no_cleared_alarm_stays_retained()
    {
        int kills = Trial.Setting("RECOND_KILLS", 4);
        await StartBrokerAsync();
        Child daemon = await StartDaemonAsync();
        for (int kill = 0; kill < kills; kill++)
        {
            await StirAsync();
            switch (kill % 3)
            {
                case 0:
                    daemon.Kill();
                    break;

                // The daemon dies with events that the broker never had.
                case 1:
                    await KillBrokerAsync(daemon);
                    await StirAsync();
                    daemon.Kill();
                    await StartBrokerAsync();
                    break;

                // It lives through the outage, and dies about when it is catching up.
                default:
                    await KillBrokerAsync(daemon);
                    await StirAsync();
                    daemon.Signal("STOP");
                    await StartBrokerAsync();
                    daemon.Signal("CONT");
                    await StirAsync();
                    daemon.Kill();
                    break;
            }

            daemon = await StartDaemonAsync();
        }

        (_bench.Plant["plant/top"], _bench.Plant["plant/bottom"]) = ("60", "40");
        await _bench.Probe.SendAsync("recond/calm", "now");
        await _bench.Probe.NextAsync("recond/calm");
        await _bench.Probe.NextAsync(Bench.Result, result => result["status"] == "ok" && result["alarms"] == "[]");
        daemon.Signal("TERM");
        Assert.Equal(0, await daemon.ExitCodeAsync());
        await _bench.Probe.DrainAsync();
        await JudgeAsync(kills);
    }

    private async Task JudgeAsync(int kills)
    {
        Message[] heard = [.. _probes.SelectMany(probe => probe.Heard)
            .Where(message => message.Topic.StartsWith(Bench.Alarms, StringComparison.Ordinal) && message.Text != "")];
        IReadOnlyList<Message> stored = await _bench.JournalAsync(State);
        TestContext.Current.TestOutputHelper!.WriteLine($"{kills} kills: {stored.Count} events, {heard.Length} heard.");

        // The same events in the same order, and every repeat of an id is the same message.
        Assert.NotEmpty(stored);
        Assert.Equal(stored.Select(line => line.Text), heard.Select(message => message.Text).Distinct());
        Assert.Distinct(stored.Select(line => line["event_id"]));

        // A state that was out of step with its events would raise an alarm twice, or never clear it.
        HashSet<string> standing = [];
        Assert.All(stored, line => Assert.True(line["change"] switch
        {
            "raised" => standing.Add(line["id"]!),
            "cleared" => standing.Remove(line["id"]!),
            _ => standing.Contains(line["id"]!),
        }));
        Assert.Equal(
            standing.Select(id => Bench.Alarms + id).Order(),
            (await _bench.RetainedAsync()).Keys.Where(topic => topic.Contains("/alarms/")).Order());
    }

    /// <summary>Makes meters fail and recover, and returns at a random moment.</summary>
    private async Task StirAsync()
    {
        for (int step = _random.Next(1, 4); step > 0; step--)
        {
            (string topic, string good) = _random.Next(2) == 0 ? ("plant/top", "60") : ("plant/bottom", "40");
            _bench.Plant[topic] = _bench.Plant[topic] == good ? "bad" : good;
            await Task.Delay(_random.Next(200, 700), TestContext.Current.CancellationToken);
        }
    }

    private async Task<Child> StartDaemonAsync()
    {
        Child daemon = _bench.Run(units: Bench.OneUnit.Replace("\" }", "\", stale-after: 1s }"), state: State);
        await daemon.WritesAsync("Connected");
        return daemon;
    }

    private async Task StartBrokerAsync()
    {
        await _bench.StartBrokerAsync();
        _probes.Add(_bench.Probe);
    }

    /// <summary>Losing what it has acknowledged would be the broker's fault, so it gets to pass that on.</summary>
    private async Task KillBrokerAsync(Child daemon)
    {
        daemon.Signal("STOP");
        await _bench.Probe.DrainAsync();
        _bench.Broker.Kill();
        daemon.Signal("CONT");
    }
}
