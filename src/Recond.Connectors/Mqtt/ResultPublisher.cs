using System.Buffers;
using System.Text;
using System.Threading.Channels;
using Microsoft.Extensions.Logging;
using MQTTnet;
using MQTTnet.Protocol;
using Recond.Estimation.Results;
using Recond.Models;

namespace Recond.Connectors.Mqtt;

/// <summary>Takes results from the units without waiting, and sends them whenever there is a session.</summary>
internal sealed partial class ResultPublisher : IResultSink
{
    private readonly Channel<bool> _bell =
        Channel.CreateBounded<bool>(new BoundedChannelOptions(1) { FullMode = BoundedChannelFullMode.DropWrite });

    private readonly string _prefix;
    private readonly TimeProvider _time;
    private readonly ILogger _log;
    private readonly Dictionary<string, Sender> _byName;
    private readonly Dictionary<string, Sender> _byAlarmFolder;

    public ResultPublisher(string prefix, IEnumerable<UnitModel> units, TimeProvider time, ILogger log)
    {
        (_prefix, _time, _log, Superseded, Refused) = (prefix, time, log, new Tally(time), new Tally(time));
        _byName = units.ToDictionary(unit => unit.Name, unit => new Sender(new(), new(prefix, unit)));
        _byAlarmFolder = _byName.Values.ToDictionary(unit => unit.Messages.AlarmFolder);
    }

    /// <summary>Results that gave way to a newer one before they could be sent.</summary>
    public Tally Superseded { get; }

    /// <summary>Alarm and status messages that the broker would not take.</summary>
    public Tally Refused { get; }

    public MqttApplicationMessage Will => Status("offline");

    /// <summary>Subscribing to these makes the broker show which of our alarms it retains.</summary>
    public IEnumerable<string> AlarmFilters => _byAlarmFolder.Keys.Select(folder => folder + "+");

    public bool HasRoomFor(UnitModel unit) => _byName[unit.Name].Outbox.Backlog < UnitOutbox.MostEvents;

    public void Publish(CycleResult result)
    {
        if (_byName[result.Model.Name].Outbox.Add(result) && Superseded.Count())
        {
            LogSuperseded(Superseded.Total);
        }

        _bell.Writer.TryWrite(true);
    }

    /// <summary>Looks among incoming messages for what <see cref="AlarmFilters"/> bring.</summary>
    public void Notice(MqttApplicationMessage message)
    {
        int id = message.Topic.LastIndexOf('/') + 1;
        if (message.Retain && !message.Payload.IsEmpty && _byAlarmFolder.TryGetValue(message.Topic[..id], out var unit))
        {
            unit.Outbox.NoteRetained(message.Topic[id..], message.Payload.ToArray());
        }
    }

    /// <summary>Sends until the stop, then sends what is left and signs off.</summary>
    public async Task RunAsync(MqttSession session, CancellationToken stop, CancellationToken abort)
    {
        foreach (Sender unit in _byName.Values)
        {
            unit.Outbox.RepeatStanding();
        }

        // "online" vouches for what is retained, so that is brought up to date first.
        await FlushAsync(session, abort);
        await SendAsync(session, [Status("online")], abort);
        using CancellationTokenRegistration wake = stop.Register(() => _bell.Writer.TryWrite(true));
        while (!stop.IsCancellationRequested)
        {
            await _bell.Reader.ReadAsync(abort);
            await FlushAsync(session, abort);
        }

        await FlushAsync(session, abort);
        await SendAsync(session, [Status("offline")], abort);
    }

    public void ReportUnsent()
    {
        if (_byName.Values.Sum(unit => unit.Outbox.Backlog) is > 0 and var unsent)
        {
            LogUnsent(unsent);
        }
    }

    // Each unit has one message in flight at most, which keeps its order; several units fill the broker's window.
    private Task FlushAsync(MqttSession session, CancellationToken abort) => Parallel.ForEachAsync(
        _byName.Values.Where(unit => unit.Outbox.HasWork),
        new ParallelOptions { MaxDegreeOfParallelism = session.Window, CancellationToken = abort },
        (unit, token) => FlushAsync(session, unit, token));

    private async ValueTask FlushAsync(MqttSession session, Sender unit, CancellationToken abort)
    {
        (UnitOutbox outbox, UnitMessages messages) = unit;

        // An event that is refused keeps its place, and is offered again with the next result.
        while (outbox.NextEvent() is { } change && await SendAsync(session, messages.Event(change), abort))
        {
            outbox.Confirm();
        }

        foreach ((string id, byte[] retained) in outbox.TakeLeftovers())
        {
            await SendAsync(session, messages.Withdrawal(id, retained, _time.GetUtcNow()), abort);
        }

        if (outbox.TakeResult() is { } result)
        {
            await session.PublishAsync(messages.Result(result), abort);
            for (int variable = 0; variable < result.Variables.Count; variable++)
            {
                await session.PublishAsync(messages.Value(result, variable, session.UsesVersion5), abort);
            }
        }
    }

    private async Task<bool> SendAsync(MqttSession session, MqttApplicationMessage[] messages, CancellationToken abort)
    {
        foreach (MqttApplicationMessage message in messages)
        {
            if (await session.PublishAsync(message, abort) is { IsSuccess: false } refusal)
            {
                if (Refused.Count())
                {
                    LogRefused(message.Topic, refusal.ReasonCode, Refused.Total);
                }

                return false;
            }
        }

        return true;
    }

    private MqttApplicationMessage Status(string word) => new()
    {
        Topic = $"{_prefix}/status",
        PayloadSegment = Encoding.UTF8.GetBytes(word),
        QualityOfServiceLevel = MqttQualityOfServiceLevel.AtLeastOnce,
        Retain = true,
    };

    [LoggerMessage(6, LogLevel.Warning, "Results are not reaching the broker in time ({Total} superseded so far).")]
    private partial void LogSuperseded(long total);

    [LoggerMessage(7, LogLevel.Error, "The broker refused {Topic}: {Reason}; check its access list ({Total} so far).")]
    private partial void LogRefused(string topic, MqttClientPublishReasonCode reason, long total);

    [LoggerMessage(8, LogLevel.Error, "Stopping with {Count} alarm event(s) that the broker never took.")]
    private partial void LogUnsent(int count);

    private sealed record Sender(UnitOutbox Outbox, UnitMessages Messages);
}
