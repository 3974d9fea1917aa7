using Recond.OpcUa;
using Recond.OpcUa.Encoding;
using Recond.OpcUa.Sessions;

namespace Recond.Connectors.OpcUa;

/// <param name="inUse">All nodes that are read or written over this connection, the written ones once a use.</param>
internal sealed class WriteAccess(Session session, IReadOnlyList<NodeAddress> inUse) : IWriteAccess
{
    private const int MayWrite = 2;

    private static readonly NodeId AnyType = NodeId.Standard(24);
    private static readonly NodeId AnyNumber = NodeId.Standard(26);

    public async Task<Target[]> DescribeAsync(IReadOnlyList<string> nodes, CancellationToken cancellation)
    {
        await session.RefreshNamespacesAsync(cancellation);
        NodeId?[] ids = [.. nodes.Select(node => OpcUaText.Node(node).Resolve(session.Namespaces))];
        NodeId[] asked = [.. ids.Select(id => id ?? default)];
        List<DataValue> types = await session.ReadAsync(asked, AttributeId.DataType, cancellation);
        List<DataValue> rights = await session.ReadAsync(asked, AttributeId.UserAccessLevel, cancellation);
        List<DataValue> values = await session.ReadAsync(asked, AttributeId.Value, cancellation);

        // Only a session can tell that an id with ns= and one with nsu= are the same node.
        ILookup<NodeId?, NodeAddress> uses = inUse.ToLookup(node => node.Resolve(session.Namespaces));
        return [.. ids.Select((id, k) =>
        {
            BuiltInType type = TypeOf(types[k], values[k].Value);
            string? fault = id is null ? NodeFaults.NoNamespace
                : types[k].Status.IsBad ? NodeFaults.Of(types[k].Status)
                : uses[id].Count() > 1 ? "the site also reads or writes this node under another id"
                : rights[k].Value.Number is { } bits && ((int)bits & MayWrite) == 0 ? "this user may not write to it"
                : !Variant.IsNumeric(type) || values[k].Value.Length is not null ? "it does not take a single number"
                : null;
            return new Target(asked[k], type, values[k].Value.Number ?? 0, fault);
        })];
    }

    public async Task<List<StatusCode>> WriteAsync(
        IReadOnlyList<(NodeId, Variant)> values, CancellationToken cancellation)
    {
        try
        {
            return await session.WriteAsync(values, cancellation);
        }
        catch (UaException e)
        {
            // A server that refuses all writes can still be read. If the link is dead, the subscription says so.
            return [.. values.Select(_ => e.Status.IsBad ? e.Status : StatusCode.Bad)];
        }
    }

    /// <summary>A derived or abstract type travels as a built-in one, which the node's present value shows.</summary>
    private static BuiltInType TypeOf(DataValue dataType, Variant present) => dataType.Value.Content switch
    {
        NodeId { Namespace: 0, Kind: NodeIdKind.Numeric, Number: > 0 and <= (uint)BuiltInType.ExtensionObject } id =>
            (BuiltInType)id.Number,
        NodeId id when present.Type == BuiltInType.Null && (id == AnyType || id == AnyNumber) => BuiltInType.Double,
        _ => present.Type,
    };
}
