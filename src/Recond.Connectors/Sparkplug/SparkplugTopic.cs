namespace Recond.Connectors.Sparkplug;

/// <summary><c>spBv1.0/group/verb/node[/device]</c>.</summary>
/// <param name="Device">Empty for the node itself.</param>
public readonly record struct SparkplugTopic(NodeName Node, string Verb, string Device)
{
    public const string Namespace = "spBv1.0";

    public bool IsData => Verb is "NDATA" or "DDATA";

    /// <summary>Null for anything but a node's or a device's birth, data or death: STATE, say, or a command.</summary>
    public static SparkplugTopic? Parse(string topic) => topic.Split('/') switch
    {
        [Namespace, [_, ..] group, ("NBIRTH" or "NDATA" or "NDEATH") and var verb, [_, ..] node] =>
            new SparkplugTopic(new NodeName(group, node), verb, ""),
        [Namespace, [_, ..] group, ("DBIRTH" or "DDATA" or "DDEATH") and var verb, [_, ..] node, [_, ..] device] =>
            new SparkplugTopic(new NodeName(group, node), verb, device),
        _ => null,
    };
}
