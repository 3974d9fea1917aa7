using System.Collections.Concurrent;
using Recond.OpcUa;
using Recond.OpcUa.Encoding;
using Recond.OpcUa.Sessions;
using Recond.OpcUa.Subscriptions;

namespace Recond.Tests.OpcUa.Fake;

/// <summary>A running subscription to the fake server, which a test takes forward step by step.</summary>
internal sealed class Watch : IAsyncDisposable
{
    /// <summary>How often the client looks for silence.</summary>
    private static readonly TimeSpan Round = TimeSpan.FromMilliseconds(500);

    private readonly FakeServer _server;
    private readonly CancellationTokenSource _stop;

    private Watch(FakeServer server, Session session, Subscription subscription)
    {
        (_server, Session, Subscription) = (server, session, subscription);
        _stop = CancellationTokenSource.CreateLinkedTokenSource(server.Token);
        Running = subscription.RunAsync(changes => Array.ForEach([.. changes], Changes.Enqueue), _stop.Token);
    }

    public Session Session { get; }

    public Subscription Subscription { get; }

    public Task Running { get; }

    public ConcurrentQueue<ValueChange> Changes { get; } = [];

    public IEnumerable<double?> Numbers => Changes.Select(change => change.Value.Value.Number);

    public static async Task<Watch> StartAsync(FakeServer server)
    {
        Session session = await server.OpenAsync();
        return new Watch(server, session, await Subscription.CreateAsync(session, 2 * Round, server.Token));
    }

    public ValueTask<Call> NextAsync() => _server.Services.Publishes.Reader.ReadAsync(_server.Token);

    /// <summary>Answers a Publish request, and returns when the client has dealt with that.</summary>
    public async Task PublishAsync(uint sequence, params byte[][] notifications)
    {
        (await NextAsync()).Answer(Wire.Publication(sequence, notifications));
        await SettleAsync();
    }

    public Task PublishAsync(uint sequence, double value) =>
        PublishAsync(sequence, Wire.Changes((1, Wire.Number(value))));

    /// <summary>Both sides work in order, so after a round trip they have dealt with all that went before.</summary>
    public Task SettleAsync() => Session.ReadAsync([NodeId.Standard(1)], AttributeId.Value, _server.Token);

    /// <summary>Lets time pass, each round only after the client has finished the last, or until it gives up.</summary>
    public async Task PassAsync(int seconds)
    {
        for (int round = 0; round < 2 * seconds && !Running.IsCompleted; round++)
        {
            await Task.WhenAny(Running, _server.Time.PassAsync(Round, _server.Token));
        }
    }

    public Task<UaException> FailureAsync() => Assert.ThrowsAsync<UaException>(() => Running);

    /// <summary>Asserts that it has not failed.</summary>
    public async Task StopAsync()
    {
        await _stop.CancelAsync();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => Running);
    }

    public async ValueTask DisposeAsync()
    {
        await _stop.CancelAsync();
        await Session.DisposeAsync();
        _stop.Dispose();
    }
}
