using Microsoft.Extensions.Logging.Abstractions;
using Recond.Connectors.Mqtt;
using Recond.Estimation.Alarms;
using Recond.Tests.Daemon;
using static Recond.Estimation.Alarms.AlarmChange;

namespace Recond.Tests.Connectors;

public sealed class UnitOutboxTests
{
    private readonly UnitOutbox _outbox = new();

    [Fact]
    public void A_newer_result_supersedes_the_older_but_not_its_events()
    {
        Assert.False(_outbox.Add(Tee.Result(1, Tee.Event(Raised, "a"))));
        Assert.True(_outbox.Add(Tee.Result(2, Tee.Event(Cleared, "a"), Tee.Event(Raised, "b"))));

        Assert.Equal(2, _outbox.TakeResult()!.Cycle);
        Assert.Equal([(Raised, "a"), (Cleared, "a"), (Raised, "b")], SendAll());
        Assert.False(_outbox.HasWork);
    }

    [Fact]
    public void An_event_is_offered_again_until_it_is_confirmed()
    {
        _outbox.Add(Tee.Result(1, Tee.Event(Raised, "a")));
        _outbox.NextEvent();

        _outbox.RepeatStanding();

        Assert.Equal([(Raised, "a")], SendAll());
    }

    [Fact]
    public void A_new_session_repeats_only_the_alarms_that_still_stand()
    {
        _outbox.Add(Tee.Result(
            1, Tee.Event(Raised, "a"), Tee.Event(Raised, "b"), Tee.Event(Raised, "c"), Tee.Event(Cleared, "c")));
        SendAll();
        _outbox.Add(Tee.Result(2, Tee.Event(Cleared, "b")));

        _outbox.RepeatStanding();

        Assert.Equal([(Raised, "a"), (Cleared, "b")], SendAll());
    }

    [Fact]
    public void A_leftover_is_withdrawn_only_when_the_unit_has_had_time_to_raise_it_again()
    {
        _outbox.NoteRetained("gone", [1]);
        _outbox.NoteRetained("back", [2]);
        _outbox.Add(Tee.Result(1));
        Assert.Empty(_outbox.TakeLeftovers());

        _outbox.Add(Tee.Result(1000, Tee.Event(Raised, "back")));
        SendAll();
        _outbox.NoteRetained("back", [3]);

        Assert.Equal(["gone"], _outbox.TakeLeftovers().Select(leftover => leftover.Key));
    }

    [Fact]
    public void A_full_queue_of_events_asks_the_unit_to_pause()
    {
        var publisher = new ResultPublisher("recond", [Tee.Model], TimeProvider.System, NullLogger.Instance);
        publisher.Publish(Tee.Result(1, [.. Enumerable.Repeat(Tee.Event(Raised, "a"), UnitOutbox.MostEvents - 1)]));
        Assert.True(publisher.HasRoomFor(Tee.Model));

        publisher.Publish(Tee.Result(2, Tee.Event(Cleared, "a")));

        Assert.False(publisher.HasRoomFor(Tee.Model));
        Assert.Equal(1, publisher.Superseded.Total);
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
