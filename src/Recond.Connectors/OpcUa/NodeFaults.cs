using Recond.OpcUa.Encoding;

namespace Recond.Connectors.OpcUa;

/// <summary>Why a node is of no use, as a clause.</summary>
internal static class NodeFaults
{
    public const string NoNamespace = "the server has no such namespace; 'recond browse' lists those it has";

    /// <summary>How often a failed node is tried again. A server that is starting may not have it yet.</summary>
    public static readonly TimeSpan RetryInterval = TimeSpan.FromSeconds(5);

    /// <summary>The standard has the first for a deleted node; node-opcua sends the second.</summary>
    public static bool IsAbsent(StatusCode status) =>
        status.WithoutFlags is StatusCode.BadNodeIdUnknown or StatusCode.BadNodeIdInvalid;

    public static string Of(StatusCode status) => status.WithoutFlags switch
    {
        _ when IsAbsent(status) => $"the server has no such node ({status.Name}); 'recond browse' shows its ids",
        StatusCode.BadAttributeIdInvalid => "the node is not a variable (BadAttributeIdInvalid)",
        _ => $"the server says {status.Name}",
    };

    /// <summary>Null for a number that may be used. Uncertain is not good enough: it is often a last value.</summary>
    public static string? Of(DataValue value) => value switch
    {
        { Status.IsGood: false } => Of(value.Status),
        { Value.Number: { } number } => double.IsFinite(number) ? null : "its value is not finite",
        { Value.Length: not null } => "its value is an array, not a number",
        { Value.Type: BuiltInType.Null } => "it has no value",
        _ => $"its value is a {value.Value.Type}, not a number",
    };
}
