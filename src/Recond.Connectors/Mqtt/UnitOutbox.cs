using Recond.Estimation.Alarms;
using Recond.Estimation.Results;

namespace Recond.Connectors.Mqtt;

/// <summary>
/// What one unit has yet to tell the broker: its newest result, and every alarm event in order. It also knows which
/// alarms the broker should be retaining, so that a broker that has forgotten them, or has others, is put right.
/// </summary>
internal sealed class UnitOutbox
{
    public const int MostEvents = 10_000;

    private const int LeastCyclesSeen = 20;

    private readonly Lock _gate = new();
    private readonly Queue<AlarmEvent> _events = [];
    private readonly Dictionary<string, AlarmEvent> _standing = [];
    private readonly Queue<AlarmEvent> _reminders = [];
    private readonly Dictionary<string, byte[]> _leftovers = [];
    private CycleResult? _result;
    private bool _hasSeenEnough;

    public int Backlog
    {
        get
        {
            lock (_gate)
            {
                return _events.Count;
            }
        }
    }

    public bool HasWork
    {
        get
        {
            lock (_gate)
            {
                return _result is not null || _events.Count > 0 || _reminders.Count > 0;
            }
        }
    }

    /// <summary>Adds a cycle's outcome. True if that superseded a result that was never sent.</summary>
    public bool Add(CycleResult result)
    {
        lock (_gate)
        {
            foreach (AlarmEvent change in result.Events)
            {
                _events.Enqueue(change);
            }

            // A fault that outlasted a restart should be found again, not be called cleared and then raised anew.
            _hasSeenEnough |= result.Cycle > Math.Max(LeastCyclesSeen, 2L * result.Model.Horizon);
            bool superseded = _result is not null;
            _result = result;
            return superseded;
        }
    }

    public CycleResult? TakeResult()
    {
        lock (_gate)
        {
            (CycleResult? result, _result) = (_result, null);
            return result;
        }
    }

    /// <summary>The event to send next. It stays until <see cref="Confirm"/>, so a broken link loses none.</summary>
    public AlarmEvent? NextEvent()
    {
        lock (_gate)
        {
            return _reminders.TryPeek(out AlarmEvent? next) || _events.TryPeek(out next) ? next : null;
        }
    }

    /// <summary>The broker has acknowledged the event that <see cref="NextEvent"/> gave.</summary>
    public void Confirm()
    {
        lock (_gate)
        {
            AlarmEvent sent = _reminders.Count > 0 ? _reminders.Dequeue() : _events.Dequeue();
            _leftovers.Remove(sent.Alarm.Id);
            if (sent.Change == AlarmChange.Cleared)
            {
                _standing.Remove(sent.Alarm.Id);
            }
            else
            {
                _standing[sent.Alarm.Id] = sent;
            }
        }
    }

    /// <summary>Has the standing alarms sent again, but for those of which there is newer word in the queue.</summary>
    public void RepeatStanding()
    {
        lock (_gate)
        {
            _reminders.Clear();
            foreach (AlarmEvent standing in _standing.Values.ExceptBy(_events.Select(e => e.Alarm.Id), e => e.Alarm.Id))
            {
                _reminders.Enqueue(standing);
            }
        }
    }

    /// <summary>Notes an alarm that the broker retains. Unless it stands, an earlier run left it there.</summary>
    public void NoteRetained(string id, byte[] payload)
    {
        lock (_gate)
        {
            if (!_standing.ContainsKey(id) && _leftovers.Count < MostEvents)
            {
                _leftovers[id] = payload;
            }
        }
    }

    /// <summary>The earlier run's alarms that this run has had time to raise again, and has not.</summary>
    public KeyValuePair<string, byte[]>[] TakeLeftovers()
    {
        lock (_gate)
        {
            if (!_hasSeenEnough || _events.Count > 0)
            {
                return [];
            }

            KeyValuePair<string, byte[]>[] leftovers = [.. _leftovers];
            _leftovers.Clear();
            return leftovers;
        }
    }
}
