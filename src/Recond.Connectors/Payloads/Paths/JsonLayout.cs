namespace Recond.Connectors.Payloads.Paths;

/// <summary>Where a sender puts things: a payload holds messages, and a message holds records, one a reading.</summary>
/// <param name="Id">The same for layouts that read alike, so that units can share one decoding.</param>
/// <param name="Records">Each kind is looked for in every message. Of two words on a tag, the later counts.</param>
public sealed record JsonLayout(string Id, params IReadOnlyList<RecordLayout> Records)
{
    /// <summary>The messages of a batch. A payload without them is one message.</summary>
    public JsonPath? Messages { get; init; }

    /// <summary>Those of a message, which hold for its records.</summary>
    public Marks Marks { get; init; } = new();

    /// <summary>What tells a message's origin, so that a bad one with no records reaches that origin's tags.</summary>
    public JsonPath[] Origin { get; init; } = [];

    /// <summary>A member whose message, if it has no number, says that its origin has none any more.</summary>
    public JsonPath? CompleteWith { get; init; }
}
