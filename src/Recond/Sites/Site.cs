using Recond.Connectors.Mqtt;

namespace Recond.Sites;

/// <summary>A site file, checked and with its models loaded: where data comes from and where it goes.</summary>
/// <param name="Connections">By the names that the inputs and <paramref name="Publish"/> use.</param>
/// <param name="StateFolder">A full path. The folder need not exist.</param>
internal sealed record Site(
    IReadOnlyDictionary<string, MqttSettings> Connections,
    IReadOnlyList<SiteUnit> Units,
    Publication Publish,
    string StateFolder);
