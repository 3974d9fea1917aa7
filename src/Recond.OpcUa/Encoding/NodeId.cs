using System.Globalization;

namespace Recond.OpcUa.Encoding;

/// <summary>A node's id within one session (OPC 10000-3, 8.2). The default is the null id.</summary>
/// <param name="Text">The string; or the GUID or the Base64 bytes, as the text form has them.</param>
public readonly record struct NodeId(ushort Namespace, NodeIdKind Kind, uint Number, string? Text)
{
    public static NodeId Standard(uint number) => new(0, NodeIdKind.Numeric, number, null);

    /// <summary>The text form without the namespace, such as <c>s=FI101</c>.</summary>
    public string Identifier => Kind switch
    {
        NodeIdKind.Numeric => string.Create(CultureInfo.InvariantCulture, $"i={Number}"),
        NodeIdKind.Text => $"s={Text}",
        NodeIdKind.Uuid => $"g={Text}",
        _ => $"b={Text}",
    };

    public override string ToString() =>
        Namespace == 0 ? Identifier : string.Create(CultureInfo.InvariantCulture, $"ns={Namespace};{Identifier}");
}

public enum NodeIdKind : byte
{
    Numeric,
    Text,
    Uuid,
    Opaque,
}
