using System.Threading.Channels;
using Microsoft.Extensions.Logging;
using Recond.Connectors;
using Recond.Estimation.Cycles;
using Recond.Models;
using Recond.Sites;

namespace Recond.Daemon;

/// <summary>Turns one unit's readings, which come when they like, into one snapshot a cycle.</summary>
internal sealed partial class Sampler
{
    private const int LeastCapacity = 1024;
    private const int CapacityPerVariable = 8;

    private readonly Lock _gate = new();
    private readonly UnitModel _model;
    private readonly TimeProvider _time;
    private readonly ILogger _log;
    private readonly Channel<Reading> _readings;
    private readonly TagState?[] _tags;
    private long _taken;
    private long _refused;

    /// <summary>Subscribes to the unit's inputs.</summary>
    public Sampler(SiteUnit unit, Func<string, IReadingSource> sources, TimeProvider time, ILogger log)
    {
        (_model, _time, _log, Dropped, Outdated) = (unit.Model, time, log, new Tally(time), new Tally(time));
        _tags = new TagState?[_model.Variables.Count];
        _readings = Channel.CreateBounded<Reading>(
            new BoundedChannelOptions(Math.Max(LeastCapacity, CapacityPerVariable * _tags.Length))
            {
                FullMode = BoundedChannelFullMode.DropOldest,
            },
            Drop);

        foreach (Input input in unit.Inputs)
        {
            IReadingSource source = sources(input.Connection);
            source.Subscribe(input.Address, input.Tags, _readings.Writer, input.Format);
            foreach (TagBinding tag in input.Tags)
            {
                _tags[tag.Variable] = new TagState(input, source.Link, time);
            }
        }
    }

    public long Taken => Volatile.Read(ref _taken);

    /// <summary>Readings that were bad, or <see cref="Outdated"/>.</summary>
    public long Refused => Volatile.Read(ref _refused);

    /// <summary>Readings that gave way to newer ones in a full channel.</summary>
    public Tally Dropped { get; }

    /// <summary>Readings that were stale by their own date when they came.</summary>
    public Tally Outdated { get; }

    /// <summary>Keeps the channel empty between cycles, so that a fast tag cannot crowd out a slow one.</summary>
    public async Task RunAsync(CancellationToken stop)
    {
        using CancellationTokenRegistration closing = stop.Register(() => _readings.Writer.TryComplete());
        while (await _readings.Reader.WaitToReadAsync(CancellationToken.None))
        {
            lock (_gate)
            {
                Drain();
            }
        }
    }

    public void Fill(Snapshot snapshot)
    {
        lock (_gate)
        {
            Drain();
            snapshot.Time = _time.GetUtcNow();
            for (int i = 0; i < _tags.Length; i++)
            {
                snapshot.Samples[i] = _tags[i]?.Take() ?? Sample.Silent;
            }
        }
    }

    // Only what is there now: a flood must not keep a cycle waiting.
    private void Drain()
    {
        for (int left = _readings.Reader.Count; left > 0 && _readings.Reader.TryRead(out Reading reading); left--)
        {
            bool isTimely = _tags[reading.Variable]!.Accept(reading);
            (isTimely && reading.IsGood ? ref _taken : ref _refused)++;
            if (!isTimely && Outdated.Count())
            {
                double age = (reading.Arrival.Time - reading.Date!.Value).TotalSeconds;
                LogOutdated(_model.Variables[reading.Variable].Tag, age, Outdated.Total);
            }
        }
    }

    private void Drop(Reading reading)
    {
        lock (_gate)
        {
            _tags[reading.Variable]!.Distrust();
        }

        if (Dropped.Count())
        {
            LogDropped(Dropped.Total);
        }
    }

    [LoggerMessage(
        20,
        LogLevel.Warning,
        "A reading of {Tag} is dated {Seconds:0.#} s ago, so it is stale; check the sender's clock and 'stale-after' "
            + "({Total} so far).")]
    private partial void LogOutdated(string tag, double seconds, long total);

    [LoggerMessage(21, LogLevel.Warning, "Readings come faster than they can be taken ({Total} dropped so far).")]
    private partial void LogDropped(long total);
}
