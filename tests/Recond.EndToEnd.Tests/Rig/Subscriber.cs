using System.Threading.Channels;
using Recond.Connectors;
using Recond.Connectors.OpcUa;
using Recond.Testing;

namespace Recond.EndToEnd.Tests.Rig;

/// <summary>The daemon's OPC UA connection, run in this process, with all that it delivers for some nodes.</summary>
internal sealed class Subscriber : IAsyncDisposable
{
    private readonly Channel<Reading> _readings = Channel.CreateUnbounded<Reading>();
    private readonly CancellationTokenSource _stop = new();
    private readonly RecordingLogger _log = new();
    private readonly OpcUaConnection _connection;
    private readonly Task _running;

    public Subscriber(OpcUaSettings settings, params IReadOnlyList<string> nodes)
    {
        Values = [.. nodes.Select(_ => new List<double>())];
        _connection = new OpcUaConnection(settings, [], TimeProvider.System, _log);
        _connection.Subscribe("{tag}", [.. nodes.Select((node, k) => new TagBinding(node, k))], _readings.Writer);
        _running = _connection.RunAsync(_stop.Token);
    }

    /// <summary>For each node, as far as a wait has taken them in. A bad one is NaN.</summary>
    public IReadOnlyList<List<double>> Values { get; }

    public Link Link => _connection.Link;

    public string Log => string.Join('\n', _log.Lines);

    public Task LogsAsync(string text) =>
        Wait.UntilAsync(() => Log.Contains(text, StringComparison.Ordinal), () => $"'{text}' never came in:\n{Log}");

    /// <summary>Waits until every node has a value, and the latest of each meets the condition.</summary>
    public Task HearsAsync(Func<double, bool>? condition = null) => Wait.UntilAsync(
        () =>
        {
            while (_readings.Reader.TryRead(out Reading reading))
            {
                Values[reading.Variable].Add(reading.Value);
            }

            return Values.All(values => values is [.., var latest] && condition?.Invoke(latest) != false);
        },
        () => $"The first nodes have {string.Join("; ", Values.Take(30).Select(all => string.Join(' ', all)))}\n{Log}");

    public async ValueTask DisposeAsync()
    {
        await _stop.CancelAsync();
        await _running;
        _stop.Dispose();
    }
}
