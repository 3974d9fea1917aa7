using System.Globalization;
using System.Text.Json;

namespace Recond.Connectors.Payloads;

/// <summary>One reading in JSON: a number, a number in a string, or <c>{value, time, quality}</c>.</summary>
internal static class JsonReading
{
    /// <param name="stamp">The time and quality of the object around it.</param>
    public static Datum Read(JsonElement reading, Stamp stamp = default)
    {
        JsonElement value = reading;
        if (reading.ValueKind == JsonValueKind.Object)
        {
            value = default;
            foreach (JsonProperty member in reading.EnumerateObject())
            {
                string name = member.Name;
                value = IsValue(name) ? member.Value : value;
                stamp = stamp.With(name, member.Value);
            }
        }

        return stamp.Fault is { } fault ? Datum.Bad(fault)
            : ToNumber(value) is { } number ? Datum.Of(number, stamp.Date)
            : Datum.Bad(value.ValueKind switch
            {
                JsonValueKind.Undefined => "the object has no member 'value'",
                JsonValueKind.Null => "the value is null",
                _ => "the value is not a number",
            });
    }

    public static bool IsValue(string name) => name.Equals("value", StringComparison.OrdinalIgnoreCase);

    public static double? ToNumber(JsonElement element) => element.ValueKind switch
    {
        JsonValueKind.Number when element.TryGetDouble(out double number) => number,
        JsonValueKind.String when double.TryParse(
            element.GetString(), NumberStyles.Float, CultureInfo.InvariantCulture, out double number) => number,
        _ => null,
    };
}
