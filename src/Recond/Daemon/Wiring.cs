using Recond.Connectors;
using Recond.Connectors.Mqtt;
using Recond.Daemon.Units;
using Recond.Models;

namespace Recond.Daemon;

/// <summary>The parts of a running site.</summary>
internal sealed record Wiring(
    IReadOnlyList<WiredUnit> Units, IReadOnlyDictionary<string, IReadingSource> Connections, IPublisher? Publisher);

internal sealed record WiredUnit(UnitModel Model, Sampler Sampler, UnitRunner Runner);

/// <summary>Looks on at a site's parts. It is shown them once, before they start.</summary>
internal interface ISiteWatcher
{
    void Watch(Wiring wiring);
}
