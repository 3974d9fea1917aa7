using System.Text.Json;

namespace Recond.Connectors.Payloads;

/// <summary>The time and quality of a JSON object, which hold for the readings inside it.</summary>
/// <param name="Fault">Why those readings are bad; null if nothing here speaks against them.</param>
internal readonly record struct Stamp(DateTimeOffset? Date, string? Fault)
{
    /// <summary>Takes in a member if it is a time or a quality. Letter case must not hide a bad mark.</summary>
    public Stamp With(string name, JsonElement member)
    {
        if (Is(name, "quality"))
        {
            return Qualities.Common(member) ? this : this with { Fault = "its quality is not good" };
        }

        if ((Is(name, "time") || Is(name, "timestamp")) && member.ValueKind != JsonValueKind.Null)
        {
            return JsonTime.Read(member) is { } date
                ? this with { Date = date }
                : this with { Fault = "its time is neither ISO 8601 nor a count since 1970" };
        }

        return this;
    }

    private static bool Is(string? text, string word) => word.Equals(text, StringComparison.OrdinalIgnoreCase);
}
