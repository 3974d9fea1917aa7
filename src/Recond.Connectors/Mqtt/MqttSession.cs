using MQTTnet;
using MQTTnet.Packets;
using MQTTnet.Protocol;

namespace Recond.Connectors.Mqtt;

/// <summary>
/// One unbroken spell of contact with a broker. Every call has a deadline and a checked result, and whatever breaks
/// the contact comes out as a <see cref="LinkException"/>.
/// </summary>
internal sealed class MqttSession : IAsyncDisposable
{
    private const int MostInFlight = 16;
    private const int TopicsPerRequest = 100;

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan PingInterval = TimeSpan.FromSeconds(2);

    private readonly MqttClientOptions _options;
    private readonly GatheringChannel _channel;
    private readonly IMqttClient _client;
    private readonly TaskCompletionSource _ended = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly TimeProvider _time;
    private volatile string? _diagnosis;

    private MqttSession(MqttSettings settings, MqttApplicationMessage? will, TimeProvider time)
    {
        (_time, UsesVersion5) = (time, settings.UsesVersion5);
        _options = ClientOptions.For(settings, will, objection => _diagnosis = objection);
        _channel = new GatheringChannel(_options);
        _client = new MqttClientFactory().CreateMqttClient(_channel);
        _client.DisconnectedAsync += e =>
        {
            _diagnosis ??= e.Reason switch
            {
                MqttClientDisconnectReason.SessionTakenOver =>
                    $"another client took the id '{settings.ClientId}'; give each its own 'client-id'",
                > MqttClientDisconnectReason.UnspecifiedError => $"it closed the connection ({e.Reason})",
                _ => null,
            };
            _ended.TrySetResult();
            return Task.CompletedTask;
        };
    }

    public bool UsesVersion5 { get; }

    /// <summary>How many QoS 1 messages may await their acknowledgement at once; MQTTnet does not see to it.</summary>
    public int Window { get; private set; }

    public static async ValueTask<MqttSession> OpenAsync(
        MqttSettings settings, MqttApplicationMessage? will, TimeProvider time, CancellationToken cancellation)
    {
        var session = new MqttSession(settings, will, time);
        try
        {
            MqttClientConnectResult answer =
                await session.AskAsync(token => session._client.ConnectAsync(session._options, token), cancellation);
            session.Window = Math.Clamp((int?)answer.ReceiveMaximum ?? MostInFlight, 1, MostInFlight);
            return answer.ResultCode == MqttClientConnectResultCode.Success
                ? session
                : throw Refusal(answer.ResultCode);
        }
        catch
        {
            await session.DisposeAsync();
            throw;
        }
    }

    /// <summary>Messages come one at a time, and pile up without limit behind a handler that waits.</summary>
    public void OnMessage(Action<MqttApplicationMessage> handler) => _client.ApplicationMessageReceivedAsync += e =>
    {
        handler(e.ApplicationMessage);
        return Task.CompletedTask;
    };

    /// <summary>Subscribes at QoS 0, and returns the topics that the broker refused.</summary>
    /// <param name="showsRetain">Live messages keep their sender's retain flag, which takes MQTT 5.</param>
    public async Task<List<string>> SubscribeAsync(
        IEnumerable<string> topics, CancellationToken cancellation, bool showsRetain = false)
    {
        bool asPublished = showsRetain && UsesVersion5;
        List<string> refused = [];
        foreach (string[] batch in topics.Chunk(TopicsPerRequest))
        {
            var request = new MqttClientSubscribeOptions
            {
                TopicFilters =
                    [.. batch.Select(topic => new MqttTopicFilter { Topic = topic, RetainAsPublished = asPublished })],
            };
            MqttClientSubscribeResult answer =
                await AskAsync(token => _client.SubscribeAsync(request, token), cancellation);
            refused.AddRange(answer.Items
                .Where(item => item.ResultCode > MqttClientSubscribeResultCode.GrantedQoS2)
                .Select(item => item.TopicFilter.Topic));
        }

        return refused;
    }

    /// <summary>Sends a message. Only at QoS 1 with MQTT 5 can the broker say that it refuses.</summary>
    public async Task<MqttClientPublishResult> PublishAsync(
        MqttApplicationMessage message, CancellationToken cancellation)
    {
        if (message.QualityOfServiceLevel != MqttQualityOfServiceLevel.AtMostOnce)
        {
            return await AskAsync(token => _client.PublishAsync(message, token), cancellation);
        }

        // No timer for each of many thousand values: a write that hangs holds up the next ping, which has one.
        try
        {
            return await _client.PublishAsync(message, cancellation);
        }
        catch (Exception e)
        {
            cancellation.ThrowIfCancellationRequested();
            throw Broken(e);
        }
    }

    /// <summary>Sends messages at QoS 0, in as few writes as will hold them. One caller at a time may.</summary>
    public async Task PublishAllAsync(IEnumerable<MqttApplicationMessage> messages, CancellationToken cancellation)
    {
        using IEnumerator<MqttApplicationMessage> next = messages.GetEnumerator();
        for (bool isMore = next.MoveNext(); isMore;)
        {
            MqttApplicationMessage message = next.Current;
            _channel.IsMoreToCome = isMore = next.MoveNext();
            await PublishAsync(message, cancellation);
        }
    }

    /// <summary>
    /// Throws when contact is lost. MQTTnet pings only when it has sent nothing, so a busy publisher would not
    /// notice a dead link by itself.
    /// </summary>
    public async Task WatchAsync(CancellationToken cancellation)
    {
        while (await Task.WhenAny(_ended.Task, Task.Delay(PingInterval, _time, cancellation)) != _ended.Task)
        {
            await PingAsync(cancellation);
        }

        throw new LinkException(_diagnosis ?? "the connection was closed");
    }

    /// <summary>Leaves, once the broker has shown that it has read all that was sent.</summary>
    public async Task CloseAsync(CancellationToken cancellation)
    {
        await PingAsync(cancellation);
        await _client.TryDisconnectAsync();
    }

    public ValueTask DisposeAsync()
    {
        _client.Dispose();
        return ValueTask.CompletedTask;
    }

    private static LinkException Refusal(MqttClientConnectResultCode code) => new(code switch
    {
        MqttClientConnectResultCode.BadUserNameOrPassword or MqttClientConnectResultCode.NotAuthorized =>
            $"it refused the log-in ({code}); check 'user', 'password' and 'certificate'",
        MqttClientConnectResultCode.UnsupportedProtocolVersion =>
            "it does not speak this version of MQTT; set 'version' to the other of 5 and 3.1.1",
        _ => $"it refused the connection ({code})",
    });

    private Task<bool> PingAsync(CancellationToken cancellation) => AskAsync(
        async token =>
        {
            await _client.PingAsync(token);
            return true;
        },
        cancellation);

    private async Task<T> AskAsync<T>(Func<CancellationToken, Task<T>> request, CancellationToken cancellation)
    {
        using var deadline = new CancellationTokenSource(Patience, _time);
        using var either = CancellationTokenSource.CreateLinkedTokenSource(deadline.Token, cancellation);
        try
        {
            return await request(either.Token).WaitAsync(either.Token);
        }
        catch (Exception e)
        {
            // MQTTnet lets socket, TLS and protocol errors through as they are, and reports a cancellation as any.
            cancellation.ThrowIfCancellationRequested();
            throw deadline.IsCancellationRequested ? new LinkException("it does not answer", e) : Broken(e);
        }
    }

    private LinkException Broken(Exception cause) =>
        new(_diagnosis ?? cause.GetBaseException().Message.TrimEnd('.'), cause);
}
