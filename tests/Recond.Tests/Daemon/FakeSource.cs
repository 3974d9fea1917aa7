using System.Threading.Channels;
using Recond.Connectors;
using Recond.Connectors.Payloads;

namespace Recond.Tests.Daemon;

/// <summary>A source whose readings and link the test controls.</summary>
internal sealed class FakeSource(TimeProvider time) : IReadingSource
{
    private ChannelWriter<Reading>? _readings;

    public Link Link { get; } = new();

    public long BadReadings => 0;

    public void Subscribe(
        string address, IReadOnlyList<TagBinding> tags, ChannelWriter<Reading> readings, InputFormat? format = null) =>
        _readings = readings;

    public Task RunAsync(CancellationToken stopping) => Task.Delay(Timeout.Infinite, stopping);

    public void Send(double value, DateTimeOffset? date = null, bool retained = false, int variable = 0) =>
        _readings!.TryWrite(new Reading(variable, value, date, Arrival.Now(time, Link.Session, retained)));
}
