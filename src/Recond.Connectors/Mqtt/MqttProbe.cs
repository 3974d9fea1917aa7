using System.Net;
using System.Threading.Channels;
using Microsoft.Extensions.Logging.Abstractions;

namespace Recond.Connectors.Mqtt;

/// <summary>
/// One attempt to listen to a broker, beside a daemon that may be running: it has a client id of its own and no
/// will, and it publishes nothing.
/// </summary>
public sealed class MqttProbe(MqttSettings settings, TimeProvider time) : IReadingSource
{
    private readonly ReadingRouter _router = new(time, NullLogger.Instance);

    /// <summary>Is up once the broker has answered every subscription.</summary>
    public Link Link { get; } = new();

    public long BadReadings => _router.Bad.Total;

    public IReadOnlySet<string> RefusedTopics { get; private set; } = new HashSet<string>();

    public void Subscribe(string address, IReadOnlyList<TagBinding> tags, ChannelWriter<Reading> readings) =>
        _router.Add(address, tags, readings);

    /// <exception cref="LinkException">The attempt failed.</exception>
    public async Task RunAsync(CancellationToken stopping)
    {
        const long OnlySession = 1;
        MqttSettings own = settings with
        {
            ClientId = MqttSettings.ClientIdFor(settings.ClientId, "probe", $"{Environment.ProcessId}"),
            Address = settings.Address with
            {
                Host = IPAddress.Any.Equals(settings.Address.Interface) ? "127.0.0.1"
                    : IPAddress.IPv6Any.Equals(settings.Address.Interface) ? "::1"
                    : settings.Address.Host,
            },
        };
        await using MqttSession session = await MqttSession.OpenAsync(own, will: null, time, stopping);
        session.OnMessage(message => _router.Route(message, OnlySession));
        RefusedTopics = (await session.SubscribeAsync(_router.Topics, stopping)).ToHashSet();
        Link.MarkUp();
        try
        {
            await session.WatchAsync(stopping);
        }
        catch (OperationCanceledException) when (stopping.IsCancellationRequested)
        {
            await session.CloseAsync(CancellationToken.None);
        }
    }
}
