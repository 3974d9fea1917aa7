namespace Recond.Daemon;

/// <summary>
/// The system's clocks, with periodic timers that are on time to a millisecond. The runtime's own go by a coarse
/// clock, and on Linux are up to 4 or 10 ms late, which is more than all the rest of a small unit's cycle.
/// </summary>
internal sealed class PunctualTime : TimeProvider
{
    private static readonly TimeSpan LongestWait = TimeSpan.FromHours(1);

    /// <summary>Guards itself and the metronomes.</summary>
    private readonly PriorityQueue<Metronome, TimeSpan> _due = new();

    private PunctualTime() => new Thread(Beat) { IsBackground = true, Name = "Metronome" }.UnsafeStart();

    public static PunctualTime Instance { get; } = new();

    private TimeSpan Now => GetElapsedTime(0);

    public override ITimer CreateTimer(TimerCallback callback, object? state, TimeSpan dueTime, TimeSpan period)
    {
        if (period <= TimeSpan.Zero)
        {
            return base.CreateTimer(callback, state, dueTime, period);
        }

        var metronome = new Metronome(this, callback, state);
        metronome.Change(dueTime, period);
        return metronome;
    }

    private void Beat()
    {
        lock (_due)
        {
            while (true)
            {
                TimeSpan wait = _due.TryPeek(out _, out TimeSpan due) ? due - Now : LongestWait;
                if (wait > TimeSpan.Zero)
                {
                    Monitor.Wait(_due, (int)Math.Ceiling(Math.Min(wait.TotalMilliseconds, int.MaxValue)));
                    continue;
                }

                Metronome metronome = _due.Dequeue();
                ThreadPool.UnsafeQueueUserWorkItem(metronome, preferLocal: false);
                if (metronome.Period is { Ticks: > 0 } period)
                {
                    // Ticks keep their phase, and those that were missed are skipped.
                    _due.Enqueue(metronome, due + (period * (1 + (-wait.Ticks / period.Ticks))));
                }
            }
        }
    }

    private sealed class Metronome(PunctualTime time, TimerCallback callback, object? state)
        : ITimer, IThreadPoolWorkItem
    {
        private bool _isDisposed;

        public TimeSpan Period { get; private set; }

        public void Execute() => callback(state);

        public bool Change(TimeSpan dueTime, TimeSpan period)
        {
            lock (time._due)
            {
                time._due.Remove(this, out _, out _);
                if (!_isDisposed && dueTime != Timeout.InfiniteTimeSpan)
                {
                    Period = period;
                    time._due.Enqueue(this, time.Now + dueTime);
                    Monitor.Pulse(time._due);
                }

                return !_isDisposed;
            }
        }

        public void Dispose()
        {
            lock (time._due)
            {
                _isDisposed = true;
                time._due.Remove(this, out _, out _);
            }
        }

        public ValueTask DisposeAsync()
        {
            Dispose();
            return ValueTask.CompletedTask;
        }
    }
}
