using System.Collections.Concurrent;
using Microsoft.Extensions.Time.Testing;

namespace Recond.Tests.OpcUa.Fake;

/// <summary>Fake time that can wait for a pause to begin, so that a test never moves it on too early.</summary>
internal sealed class SteppedTime : FakeTimeProvider
{
    private readonly ConcurrentDictionary<TimeSpan, SemaphoreSlim> _begun = [];

    public Task BegunAsync(TimeSpan pause, CancellationToken cancellation) => Of(pause).WaitAsync(cancellation);

    public async Task PassAsync(TimeSpan pause, CancellationToken cancellation)
    {
        await BegunAsync(pause, cancellation);
        Advance(pause);
    }

    public override ITimer CreateTimer(TimerCallback callback, object? state, TimeSpan dueTime, TimeSpan period)
    {
        ITimer timer = base.CreateTimer(callback, state, dueTime, period);
        Of(dueTime).Release();
        return timer;
    }

    private SemaphoreSlim Of(TimeSpan pause) => _begun.GetOrAdd(pause, _ => new SemaphoreSlim(0));
}
