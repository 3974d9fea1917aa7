using System.Buffers.Text;
using System.Diagnostics.CodeAnalysis;
using System.Globalization;

namespace Recond.OpcUa.Encoding;

/// <summary>
/// A node as people write it (OPC 10000-6, 5.3.1.10 and 11). With <c>nsu=</c> it stays right when a server's
/// namespaces change their order.
/// </summary>
public sealed record NodeAddress(NodeId Id, string? NamespaceUri = null)
{
    /// <param name="fault">The cause and the remedy.</param>
    public static bool TryParse(
        string text, [NotNullWhen(true)] out NodeAddress? address, [NotNullWhen(false)] out string? fault)
    {
        // Everything after "s=" is the id, be it semicolons, quotes or brackets.
        (string space, string identifier) = text.StartsWith("ns", StringComparison.Ordinal)
            && text.Split(';', 2) is [var before, var after] ? (before, after) : ("ns=0", text);
        string? uri = space is ['n', 's', 'u', '=', _, ..] ? space[4..] : null;
        ushort index = 0;
        bool hasNamespace = uri is not null || (space is ['n', 's', '=', .. var digits]
            && ushort.TryParse(digits, NumberStyles.None, CultureInfo.InvariantCulture, out index));
        address = hasNamespace && ParseIdentifier(identifier, index) is { } id ? new NodeAddress(id, uri) : null;
        fault = address is not null ? null
            : $"'{text}' is not a node id; write ns=INDEX; or nsu=URI; and then i=NUMBER, s=TEXT, g=GUID or b=BASE64";
        return address is not null;
    }

    /// <summary>Its id on a server with these namespaces; null if that has no such namespace.</summary>
    public NodeId? Resolve(IReadOnlyList<string> namespaces)
    {
        if (NamespaceUri is null)
        {
            return Id;
        }

        // The text form escapes ';' and '%', but people paste a URI as the server lists it.
        string unescaped = Uri.UnescapeDataString(NamespaceUri);
        for (int index = 0; index < namespaces.Count && index <= ushort.MaxValue; index++)
        {
            if (namespaces[index] == NamespaceUri || namespaces[index] == unescaped)
            {
                return Id with { Namespace = (ushort)index };
            }
        }

        return null;
    }

    public override string ToString() => NamespaceUri is null ? Id.ToString()
        : $"nsu={NamespaceUri.Replace(";", "%3B", StringComparison.Ordinal)};{Id.Identifier}";

    private static NodeId? ParseIdentifier(string text, ushort space) => text switch
    {
        ['i', '=', .. var digits] when uint.TryParse(
            digits, NumberStyles.None, CultureInfo.InvariantCulture, out uint n)
            => new NodeId(space, NodeIdKind.Numeric, n, null),
        ['s', '=', _, ..] => new NodeId(space, NodeIdKind.Text, 0, text[2..]),
        ['g', '=', .. var rest] when Guid.TryParse(rest, out Guid guid) =>
            new NodeId(space, NodeIdKind.Uuid, 0, guid.ToString()),
        ['b', '=', _, ..] when Base64.IsValid(text.AsSpan(2)) =>
            new NodeId(space, NodeIdKind.Opaque, 0, Convert.ToBase64String(Convert.FromBase64String(text[2..]))),
        _ => null,
    };
}
