namespace Recond.Estimation.Alarms;

/// <summary>A unit's standing alarms, and the events that tell how they changed.</summary>
internal sealed class AlarmBoard
{
    private readonly OrderedDictionary<string, Alarm> _alarms = [];
    private List<AlarmEvent> _events = [];

    /// <summary>The time of the cycle under way.</summary>
    public DateTimeOffset Now { get; private set; }

    public IReadOnlyList<Alarm> Standing => [.. _alarms.Values];

    public void Begin(DateTimeOffset time) => Now = time;

    public Alarm? Find(string id) => _alarms.GetValueOrDefault(id);

    /// <summary>Raises an alarm or renews it. A new size alone is no event.</summary>
    public void Post(Alarm alarm)
    {
        Alarm? before = Find(alarm.Id);
        _alarms[alarm.Id] = alarm;
        if (before is null || !before.Suspects.ToHashSet().SetEquals(alarm.Suspects))
        {
            _events.Add(new AlarmEvent(before is null ? AlarmChange.Raised : AlarmChange.Updated, alarm, Now));
        }
    }

    public void Clear(string id)
    {
        if (_alarms.Remove(id, out Alarm? alarm))
        {
            _events.Add(new AlarmEvent(AlarmChange.Cleared, alarm, Now));
        }
    }

    public IReadOnlyList<AlarmEvent> TakeEvents()
    {
        if (_events.Count == 0)
        {
            return [];
        }

        (List<AlarmEvent> taken, _events) = (_events, []);
        return taken;
    }
}
