using Recond.Estimation.Alarms;

namespace Recond.Connectors;

/// <summary>Takes alarm events once the journal has them: one at a time, in order. It must not wait.</summary>
public interface IEventSink
{
    void Publish(string unit, AlarmEvent change);
}
