using System.Threading.Channels;
using Recond.Estimation.Alarms;
using Recond.Estimation.Cycles;
using Recond.Journal;
using Recond.Sites;

namespace Recond.Daemon.Units;

// What reaches a unit between its cycles. It is handled in the runner's own loop, so the unit needs no lock.
internal sealed partial class UnitRunner
{
    public const int MostActions = 100;

    /// <summary>A null only wakes the loop.</summary>
    private readonly Channel<Request?> _inbox = Channel.CreateBounded<Request?>(MostActions);
    private volatile string? _journalTrouble;
    private SiteUnit? _reload;

    /// <summary>Queues an action. The task gives its refusal, or null; there is none if it cannot be queued.</summary>
    public Task<string?>? TrySubmit(ActionRecord action)
    {
        var request = new Request(action, new(TaskCreationOptions.RunContinuationsAsynchronously));
        return _inbox.Writer.TryWrite(request) ? request.Answer.Task : null;
    }

    /// <summary>Raises the journal's alarm on this unit, or with null clears it.</summary>
    public void ReportJournal(string? trouble)
    {
        _journalTrouble = trouble;
        _inbox.Writer.TryWrite(null);
    }

    /// <summary>Has the unit go on with another model, once its present cycle has ended.</summary>
    public void Reload(SiteUnit edited)
    {
        Volatile.Write(ref _reload, edited);
        _inbox.Writer.TryWrite(null);
    }

    // The new unit is made as after a restart: with all that the old one saved, and an empty horizon.
    private void TakeReload(PeriodicTimer timer)
    {
        // A step that is still running owns the unit; it is asked again when the next cycle has ended.
        if (Volatile.Read(ref _reload) is null || !TryCatchUp())
        {
            return;
        }

        SiteUnit edited = Interlocked.Exchange(ref _reload, null)!;
        SaveUnit();
        sampler.Bind(edited);
        _results.Follow(edited.Model);
        (_snapshot, _unit, _isQuick) = (new Snapshot(Model.Variables.Count), null, false);
        Publish(_results.Blank("its model has just been reloaded"));
        try
        {
            timer.Period = Model.Cycle;
        }
        catch (ObjectDisposedException)
        {
            // The stop has come meanwhile.
        }
    }

    private void ReadInbox()
    {
        FollowClock();

        // Only as many as are here now, or a flood of them could keep the next cycle waiting.
        for (int left = _inbox.Reader.Count; left > 0 && _inbox.Reader.TryRead(out Request? request); left--)
        {
            if (request is not null)
            {
                _ = AnswerAsync(request, Apply(request.Record.Action));
            }
        }

        _results.NoteJournal(_journalTrouble);
        Record(_results.TakeNews());
    }

    private async Task AnswerAsync(Request request, string? refusal)
    {
        (IReadOnlyList<AlarmEvent> events, UnitState? state) = _results.TakeNews();
        await recorder.RecordAsync(new Entry(Model.Name, events, state, request.Record with { Refusal = refusal }));
        request.Answer.SetResult(refusal);
    }

    private string? Apply(OperatorAction action)
    {
        if (!HasRoom)
        {
            return NoRoom;
        }

        if (ResultKeeper.Handles(action))
        {
            return _results.Apply(action);
        }

        if (!TryCatchUp())
        {
            return "the unit is stuck in a cycle; try again when it has finished";
        }

        try
        {
            return _results.Keep(Unit.Apply(action, time.GetUtcNow()));
        }
        catch (Exception bug)
        {
            StartAfresh(bug);
            return "the action hit a bug, which is in the log";
        }
    }

    private sealed record Request(ActionRecord Record, TaskCompletionSource<string?> Answer);
}
