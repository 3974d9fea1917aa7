namespace Recond.Connectors.Sparkplug;

/// <summary>Names an edge node.</summary>
public readonly record struct NodeName(string Group, string Id)
{
    /// <summary>Brings all its devices too, wanted or not, since they share its sequence numbers.</summary>
    public string Filter => $"{SparkplugTopic.Namespace}/{Group}/+/{Id}/#";

    public string CommandTopic => $"{SparkplugTopic.Namespace}/{Group}/NCMD/{Id}";

    public override string ToString() => $"{Group}/{Id}";
}
