using System.Buffers;
using System.Text;
using System.Threading.Channels;
using Microsoft.Extensions.Logging;
using MQTTnet;
using MQTTnet.Protocol;
using Recond.Estimation.Alarms;
using Recond.Estimation.Results;
using Recond.Models;

namespace Recond.Connectors.Mqtt;

/// <summary>Takes results from the units without waiting, and sends them whenever there is a session.</summary>
internal sealed partial class ResultPublisher : IPublisher
{
    /// <summary>Each event takes a round trip, so a longer backlog goes in parts, with the results between.</summary>
    private const int MostEventsAtOnce = 20;

    private readonly Channel<bool> _bell =
        Channel.CreateBounded<bool>(new BoundedChannelOptions(1) { FullMode = BoundedChannelFullMode.DropWrite });

    private readonly string _prefix;
    private readonly TimeProvider _time;
    private readonly ILogger _log;
    private readonly Dictionary<string, Sender> _byName;
    private readonly Dictionary<string, Sender> _byAlarmFolder;
    private readonly ResultRounds _rounds;
    private readonly Tally _unanswered;
    private CommandListener? _commands;

    public ResultPublisher(string prefix, IEnumerable<UnitModel> units, TimeProvider time, ILogger log)
    {
        (_prefix, _time, _log, Superseded, Refused) = (prefix, time, log, new Tally(time), new Tally(time));
        (ValuesSuperseded, _unanswered) = (new Tally(time), new Tally(time));
        _byName = units.ToDictionary(unit => unit.Name, unit => new Sender(unit.Name, new(), new(prefix, unit)));
        _byAlarmFolder = _byName.Values.ToDictionary(unit => unit.Messages.AlarmFolder);
        _rounds = new([.. _byName.Values.Select(unit => (unit.Outbox, unit.Messages))], CountValuesSuperseded);
    }

    public event Action<string, AlarmEvent>? Confirmed;

    public Tally Superseded { get; }

    public Tally ValuesSuperseded { get; }

    /// <summary>Alarm and status messages that the broker would not take.</summary>
    public Tally Refused { get; }

    public MqttApplicationMessage Will => Status("offline");

    /// <summary>Subscribing to these makes the broker show which of our alarms it retains.</summary>
    public IEnumerable<string> AlarmFilters => _byAlarmFolder.Keys.Select(folder => folder + "+");

    public IEnumerable<string> CommandTopics => _commands?.Topics ?? [];

    public void AcceptCommands(Func<string, OperatorAction, Task<string?>> submit) => _commands = new CommandListener(
        _byName.Values.ToDictionary(unit => unit.Messages.CommandTopic, unit => unit.Name), submit, Reply, _time, _log);

    public void Restore(string unit, IEnumerable<AlarmEvent> standing, IEnumerable<AlarmEvent> waiting) =>
        _byName[unit].Outbox.Restore(standing, waiting);

    public void Publish(string unit, AlarmEvent change)
    {
        _byName[unit].Outbox.Add(change);
        _bell.Writer.TryWrite(true);
    }

    public bool HasRoomFor(UnitModel unit) => _byName[unit.Name].Outbox.Backlog < UnitOutbox.MostEvents;

    public void Publish(CycleResult result)
    {
        if (_byName[result.Model.Name].Outbox.Add(result) && Superseded.Count())
        {
            LogSuperseded(Superseded.Total);
        }

        _bell.Writer.TryWrite(true);
    }

    /// <summary>Looks among incoming messages for commands, and for what <see cref="AlarmFilters"/> bring.</summary>
    public void Notice(MqttApplicationMessage message)
    {
        _ = _commands?.NoticeAsync(message);
        int id = message.Topic.LastIndexOf('/') + 1;
        if (message.Retain && !message.Payload.IsEmpty && _byAlarmFolder.TryGetValue(message.Topic[..id], out var unit))
        {
            unit.Outbox.NoteRetained(message.Topic[id..], message.Payload.ToArray());
            _bell.Writer.TryWrite(true);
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
        await session.PublishAllAsync(_rounds.Repeat(session.UsesVersion5), abort);
        await FlushAsync(session, catchUp: true, abort);
        await SendAsync(session, [Status("online")], abort);
        using CancellationTokenRegistration wake = stop.Register(() => _bell.Writer.TryWrite(true));
        while (!stop.IsCancellationRequested)
        {
            if (!_rounds.IsBehind)
            {
                await _bell.Reader.ReadAsync(abort);
            }

            await FlushAsync(session, catchUp: false, abort);
        }

        await FlushAsync(session, catchUp: true, abort);
        await SendAsync(session, [Status("offline")], abort);
    }

    public void ReportUnsent()
    {
        if (_byName.Values.Sum(unit => unit.Outbox.Backlog) is > 0 and var unsent)
        {
            LogUnsent(unsent);
        }
    }

    private void Reply(string unit, OperatorCommand command, string? refusal)
    {
        if (!_byName[unit].Outbox.Add(command, refusal) && _unanswered.Count())
        {
            LogUnanswered(_unanswered.Total);
        }

        _bell.Writer.TryWrite(true);
    }

    private void CountValuesSuperseded()
    {
        if (ValuesSuperseded.Count())
        {
            LogValuesSuperseded(ValuesSuperseded.Total);
        }
    }

    private async Task FlushAsync(MqttSession session, bool catchUp, CancellationToken abort)
    {
        // Each unit has one message in flight at most, which keeps its order; several units fill the broker's window.
        var window = new ParallelOptions { MaxDegreeOfParallelism = session.Window, CancellationToken = abort };
        bool isMore;
        do
        {
            isMore = false;
            if (_byName.Values.Where(unit => unit.Outbox.HasNotices).ToArray() is [_, ..] notifying)
            {
                await Parallel.ForEachAsync(notifying, window, async (unit, token) =>
                {
                    if (!await SendNoticesAsync(session, unit, token))
                    {
                        isMore = true;
                    }
                });
            }

            await session.PublishAllAsync(_rounds.Next(session.UsesVersion5, catchUp), abort);
        }
        while (isMore);
    }

    /// <summary>False if it broke off a long backlog.</summary>
    private async Task<bool> SendNoticesAsync(MqttSession session, Sender unit, CancellationToken abort)
    {
        (string name, UnitOutbox outbox, UnitMessages messages) = unit;
        bool isLong = outbox.Backlog > MostEventsAtOnce;

        // Taken first and sent last, a reply follows the events of its command.
        (OperatorCommand, string?)[] replies = isLong ? [] : outbox.TakeReplies();

        // An event that is refused keeps its place, and is offered again with the next result.
        int sent = 0;
        while (outbox.NextEvent() is { } change && await SendAsync(session, messages.Event(change), abort))
        {
            outbox.Confirm();
            Confirmed?.Invoke(name, change);
            if (isLong && ++sent == MostEventsAtOnce)
            {
                return false;
            }
        }

        foreach ((OperatorCommand command, string? refusal) in isLong ? outbox.TakeReplies() : replies)
        {
            await SendAsync(session, [messages.Reply(command, refusal)], abort);
        }

        foreach ((string id, byte[] retained) in outbox.TakeLeftovers())
        {
            await SendAsync(session, messages.Withdrawal(id, retained, _time.GetUtcNow()), abort);
        }

        return true;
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

    [LoggerMessage(105, LogLevel.Warning, "The broker is behind, so value topics skip cycles ({Total} so far).")]
    private partial void LogValuesSuperseded(long total);

    [LoggerMessage(7, LogLevel.Error, "The broker refused {Topic}: {Reason}; check its access list ({Total} so far).")]
    private partial void LogRefused(string topic, MqttClientPublishReasonCode reason, long total);

    [LoggerMessage(8, LogLevel.Warning, "Stopping with {Count} alarm event(s) that the broker has not taken yet.")]
    private partial void LogUnsent(int count);

    [LoggerMessage(65, LogLevel.Warning, "Commands come faster than replies can leave ({Total} unanswered so far).")]
    private partial void LogUnanswered(long total);

    private sealed record Sender(string Name, UnitOutbox Outbox, UnitMessages Messages);
}
