using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Recond.Commands;
using Recond.Connectors;
using Recond.Connectors.Mqtt;
using Recond.Connectors.OpcUa;
using Recond.Daemon;
using Recond.Estimation;
using Recond.Models;
using Recond.Simulation.Plants;
using Recond.Simulator;
using Recond.Sites;

namespace Recond.Demo;

/// <summary>A broker, a simulated plant and the daemon in one process. The last two meet only on the broker.</summary>
internal static class SteamDemo
{
    private const string ModelResource = "steam.yaml";
    private const string Connection = "broker";
    private const string Topic = "plant/steam/{tag}";

    public static async Task RunAsync(Terminal terminal, int port, TimeSpan duration, CancellationToken cancellation)
    {
        DirectoryInfo state = Directory.CreateTempSubdirectory("recond-demo-");
        try
        {
            await RunAsync(terminal, port, duration, state.FullName, cancellation);
        }
        finally
        {
            state.Delete(recursive: true);
        }
    }

    private static async Task RunAsync(
        Terminal terminal, int port, TimeSpan duration, string state, CancellationToken cancellation)
    {
        UnitModel model = LoadModel();
        var script = new DemoScript(model);
        await using EmbeddedBroker broker = await EmbeddedBroker.StartAsync(BrokerAddress.Loopback(port));
        terminal.Out.WriteLine($"Broker {broker.Address}: topics plant/# and recond/#. Ctrl-C stops.");

        // Anything less than an error would scroll the table away, and the view shows the alarms itself.
        HostApplicationBuilder host = DaemonHost.Create(LogLevel.Error).AddSite(SiteOn(broker.Address, model, state));
        var view = new DemoView(terminal, script);
        var feed = new LivePlant.Destination(new MqttSettings(broker.Address, "demoplant"), Topic);
        Action<DateTimeOffset, PlantCycle> direct = (_, cycle) => script.Follow(cycle);
        host.Services
            .AddSingleton<IResultSink>(view)
            .AddHostedService(_ => view)
            .AddHostedService(services =>
                ActivatorUtilities.CreateInstance<LivePlant>(services, script.Plant, feed, direct));

        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        stop.CancelAfter(duration);
        await host.RunToEndAsync(stop.Token);
    }

    /// <summary>The steam network at twice its usual pace, so that there is less to wait for.</summary>
    public static UnitModel LoadModel()
    {
        using var reader = new StreamReader(typeof(SteamDemo).Assembly.GetManifestResourceStream(ModelResource)!);
        return ModelLoader.Parse(reader.ReadToEnd(), ModelResource) with { Cycle = TimeSpan.FromMilliseconds(500) };
    }

    private static Site SiteOn(BrokerAddress broker, UnitModel model, string state)
    {
        TagBinding[] tags = [.. model.Variables.Select((variable, i) => new TagBinding(variable.Tag, i))];
        return new Site(
            new Dictionary<string, MqttSettings> { [Connection] = new(broker, "demodaemon") },
            new Dictionary<string, OpcUaSettings>(),
            [new SiteUnit(model, [new Input(Connection, Topic, tags, Input.DefaultStaleAfter(model.Cycle))])],
            new Publication(Connection),
            state);
    }
}
