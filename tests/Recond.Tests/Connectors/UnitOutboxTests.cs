using Microsoft.Extensions.Logging.Abstractions;
using Recond.Connectors.Mqtt;
using Recond.Estimation.Alarms;
using Recond.Estimation.Results;
using Recond.Tests.Daemon;
using static Recond.Estimation.Alarms.AlarmChange;

namespace Recond.Tests.Connectors;

public sealed class UnitOutboxTests
{
    private readonly UnitOutbox _outbox = new();

    [Fact]
    public void A_newer_result_supersedes_the_older_but_not_its_events()
    {
        Assert.False(Add(Tee.Result(1, Tee.Event(Raised, "a"))));
        Assert.True(Add(Tee.Result(2, Tee.Event(Cleared, "a"), Tee.Event(Raised, "b"))));

        Assert.Equal(2, _outbox.TakeResult()!.Cycle);
        Assert.Equal([(Raised, "a"), (Cleared, "a"), (Raised, "b")], SendAll());
        Assert.False(_outbox.HasNotices);
    }

    [Fact]
    public void An_event_is_offered_again_until_it_is_confirmed()
    {
        Add(Tee.Result(1, Tee.Event(Raised, "a")));
        _outbox.NextEvent();

        _outbox.RepeatStanding();

        Assert.Equal([(Raised, "a")], SendAll());
    }

    [Fact]
    public void A_new_session_repeats_only_the_alarms_that_still_stand()
    {
        Add(Tee.Result(
            1, Tee.Event(Raised, "a"), Tee.Event(Raised, "b"), Tee.Event(Raised, "c"), Tee.Event(Cleared, "c")));
        SendAll();
        Add(Tee.Result(2, Tee.Event(Cleared, "b")));

        _outbox.RepeatStanding();

        Assert.Equal([(Raised, "a"), (Cleared, "b")], SendAll());
    }

    [Fact]
    public void A_leftover_is_withdrawn_only_when_the_unit_has_had_time_to_raise_it_again()
    {
        _outbox.NoteRetained("gone", [1]);
        _outbox.NoteRetained("back", [2]);
        Add(Tee.Result(1));
        Assert.Empty(_outbox.TakeLeftovers());

        Add(Tee.Result(1000, Tee.Event(Raised, "back")));
        SendAll();
        _outbox.NoteRetained("back", [3]);

        Assert.Equal(["gone"], _outbox.TakeLeftovers().Select(leftover => leftover.Key));
    }

    [Fact]
    public void A_full_queue_of_events_asks_the_unit_to_pause()
    {
        var publisher = new ResultPublisher("recond", [Tee.Model], TimeProvider.System, NullLogger.Instance);
        publisher.Restore("tee", [], Enumerable.Repeat(Tee.Event(Raised, "a"), UnitOutbox.MostEvents - 1));
        publisher.Publish(Tee.Result(1));
        Assert.True(publisher.HasRoomFor(Tee.Model));

        publisher.Publish("tee", Tee.Event(Cleared, "a"));
        publisher.Publish(Tee.Result(2));

        Assert.False(publisher.HasRoomFor(Tee.Model));
        Assert.Equal(1, publisher.Superseded.Total);
    }

    [Fact]
    public void A_resumed_unit_repeats_what_stands_sends_what_waited_and_withdraws_the_rest_at_once()
    {
        _outbox.Restore([Tee.Event(Raised, "a")], [Tee.Event(Cleared, "b")]);
        _outbox.NoteRetained("a", [1]);
        _outbox.NoteRetained("b", [2]);
        _outbox.NoteRetained("c", [3]);

        _outbox.RepeatStanding();

        Assert.Equal([(Raised, "a"), (Cleared, "b")], SendAll());
        Assert.Equal(["c"], _outbox.TakeLeftovers().Select(leftover => leftover.Key));
    }

    private bool Add(CycleResult result)
    {
        result.Events.ToList().ForEach(_outbox.Add);
        return _outbox.Add(result);
    }

    private List<(AlarmChange, string)> SendAll()
    {
        List<(AlarmChange, string)> sent = [];
        for (; _outbox.NextEvent() is { } next; _outbox.Confirm())
        {
            sent.Add((next.Change, next.Alarm.Id));
        }

        return sent;
    }
}
