using System.Globalization;
using System.Text.Json;

namespace Recond.Connectors.Payloads;

/// <summary>The time and quality of a JSON object, which hold for the readings inside it.</summary>
/// <param name="Fault">Why those readings are bad; null if nothing here speaks against them.</param>
internal readonly record struct Stamp(DateTimeOffset? Date, string? Fault)
{
    private const int ClassicOpcGood = 192;

    private static readonly string[] IsoFormats = ["yyyy-MM-dd'T'HH:mm:ss.FFFFFFFK", "yyyy-MM-dd HH:mm:ss.FFFFFFFK"];

    /// <summary>Takes in a member if it is a time or a quality. Letter case must not hide a bad mark.</summary>
    public Stamp With(string name, JsonElement member)
    {
        if (Is(name, "quality"))
        {
            return IsGood(member) ? this : this with { Fault = "its quality is not good" };
        }

        if ((Is(name, "time") || Is(name, "timestamp")) && member.ValueKind != JsonValueKind.Null)
        {
            return ToDate(member) is { } date
                ? this with { Date = date }
                : this with { Fault = "its time is neither ISO 8601 nor a count since 1970" };
        }

        return this;
    }

    private static bool Is(string? text, string word) => word.Equals(text, StringComparison.OrdinalIgnoreCase);

    // 0 is good in OPC UA and bad in classic OPC, so it cannot count as good.
    private static bool IsGood(JsonElement quality) => quality.ValueKind switch
    {
        JsonValueKind.True => true,
        JsonValueKind.String => Is(quality.GetString(), "good") || Is(quality.GetString(), "ok"),
        JsonValueKind.Number => quality.TryGetDouble(out double code) && code == ClassicOpcGood,
        _ => false,
    };

    private static DateTimeOffset? ToDate(JsonElement time) =>
        JsonReading.ToNumber(time) is { } count ? FromEpoch(count)
        : time.ValueKind == JsonValueKind.String ? FromIso(time)
        : null;

    private static DateTimeOffset? FromIso(JsonElement time)
    {
        // The JSON reader takes more forms, but would read a time without an offset as local.
        if (time.TryGetDateTime(out DateTime moment) && moment.Kind != DateTimeKind.Unspecified)
        {
            return time.TryGetDateTimeOffset(out DateTimeOffset zoned) ? zoned : null;
        }

        return DateTimeOffset.TryParseExact(
            time.GetString(), IsoFormats, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out var date)
            ? date
            : null;
    }

    // From 1973 to 5138, counts of seconds, milliseconds, microseconds and nanoseconds do not overlap.
    private static DateTimeOffset? FromEpoch(double count) => count switch
    {
        >= 0 and < 1e11 => DateTimeOffset.UnixEpoch.AddSeconds(count),
        >= 1e11 and < 1e20 => FromEpoch(count / 1000),
        _ => null,
    };
}
