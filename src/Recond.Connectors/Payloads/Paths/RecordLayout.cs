namespace Recond.Connectors.Payloads.Paths;

/// <summary>One kind of record: where it is in a message, and where its parts are in it.</summary>
public sealed record RecordLayout(JsonPath Path)
{
    /// <summary>Members of which the message must have one; empty if any message will do.</summary>
    public JsonPath[] When { get; init; } = [];

    /// <summary>Any may name the tag. Without them it is the member that <c>*</c> stood for, or the topic.</summary>
    public JsonPath[] Names { get; init; } = [];

    /// <summary>The first that is there counts.</summary>
    public JsonPath[] Values { get; init; } = [JsonPath.Self];

    /// <summary>A flag that marks back-fill, which is never the live value.</summary>
    public JsonPath? Historical { get; init; }

    public Marks Marks { get; init; } = new();
}
