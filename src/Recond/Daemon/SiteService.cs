using System.Net;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Recond.Connectors;
using Recond.Connectors.Mqtt;
using Recond.Connectors.OpcUa;
using Recond.Estimation;
using Recond.Estimation.Cycles;
using Recond.Sites;

namespace Recond.Daemon;

/// <summary>Wires a site together and runs it: connections, samplers, units and sinks.</summary>
/// <param name="otherSinks">Those that want the results besides the broker.</param>
internal sealed partial class SiteService(
    Site site, IEnumerable<IResultSink> otherSinks, TimeProvider time, ILoggerFactory logs) : BackgroundService
{
    private readonly ILogger _log = logs.CreateLogger("recond");

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        List<EmbeddedBroker> brokers = [];
        try
        {
            Dictionary<string, MqttConnection> connections = [];
            foreach ((string name, MqttSettings settings) in site.Brokers)
            {
                BrokerAddress address = settings.Address;
                if (settings.IsEmbedded)
                {
                    brokers.Add(await StartBrokerAsync(settings));
                    address = brokers[^1].Address;
                }

                connections[name] =
                    new MqttConnection(settings with { Address = address }, time, logs.CreateLogger(name));
            }

            await RunAsync(connections, stoppingToken);
        }
        finally
        {
            foreach (EmbeddedBroker broker in brokers)
            {
                await broker.DisposeAsync();
            }
        }
    }

    private async Task<EmbeddedBroker> StartBrokerAsync(MqttSettings settings)
    {
        EmbeddedBroker broker = await EmbeddedBroker.StartAsync(settings.Address, settings.Login);
        if (settings.Login is null && !IPAddress.IsLoopback(settings.Address.Interface!))
        {
            LogOpenBroker(settings.Address);
        }

        return broker;
    }

    private async Task RunAsync(Dictionary<string, MqttConnection> brokers, CancellationToken stop)
    {
        var connections = brokers.ToDictionary(entry => entry.Key, IReadingSource (entry) => entry.Value);
        List<IResultSink> sinks = [new AlarmLog(logs.CreateLogger("alarms")), .. otherSinks];
        List<string> outlets = [];
        if (site.Publish is (string broker, string prefix))
        {
            sinks.Add(brokers[broker].PublishResults(prefix, site.Units.Select(unit => unit.Model)));
            outlets.Add($"{prefix}/<unit>/result");
        }

        foreach ((string name, OpcUaSettings settings) in site.Servers)
        {
            IReadOnlyList<WriteBack> writes = site.WritesTo(name);
            var server = new OpcUaConnection(settings, writes, time, logs.CreateLogger(name));
            connections[name] = server;
            if (writes.Count > 0)
            {
                sinks.Add(server);
                outlets.Add($"{writes.Sum(plan => plan.Values.Count)} node(s) of {name}");
            }
        }

        string destinations = Prose.List(outlets);
        LogStarted(site.Units.Count, destinations);
        using var stopUnits = CancellationTokenSource.CreateLinkedTokenSource(stop);
        using var stopConnections = new CancellationTokenSource();
        List<Task> units = [];
        foreach (SiteUnit unit in site.Units)
        {
            ILogger log = logs.CreateLogger(unit.Model.Name);
            var sampler = new Sampler(unit, name => connections[name], time, log);
            var runner = new UnitRunner(unit.Model, () => new Unit(unit.Model).Step, sampler, sinks, time, log);
            units.AddRange(sampler.RunAsync(stopUnits.Token), runner.RunAsync(stopUnits.Token));
        }

        Task[] links = [.. connections.Values.Select(connection => connection.RunAsync(stopConnections.Token))];

        // Only a bug ends one of these before the stop, and a daemon that half works is worse than one that restarts.
        await Task.WhenAny([.. units, .. links]);

        // The units stop first, so that the connections can carry their last results.
        await stopUnits.CancelAsync();
        await Task.WhenAll(units).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await stopConnections.CancelAsync();
        await Task.WhenAll([.. units, .. links]);

        long bad = connections.Values.Sum(connection => connection.BadReadings);
        LogStopped(bad);
    }

    [LoggerMessage(30, LogLevel.Information, "Running {Units} unit(s); results go to {Destinations}.")]
    private partial void LogStarted(int units, string destinations);

    [LoggerMessage(31, LogLevel.Information, "Stopped. {Bad} reading(s) were bad.")]
    private partial void LogStopped(long bad);

    [LoggerMessage(32, LogLevel.Warning, "Anyone who reaches {Address} can publish there; set 'user' and 'password'.")]
    private partial void LogOpenBroker(BrokerAddress address);
}
