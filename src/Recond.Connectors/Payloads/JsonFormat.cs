using System.Globalization;
using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;

namespace Recond.Connectors.Payloads;

/// <summary>What the JSON formats share: a payload that cannot be read makes every tag of its topic bad.</summary>
internal abstract partial class JsonFormat(IReadOnlyCollection<string> tags, int mostBytes) : IPayloadFormat
{
    private static readonly JsonDocumentOptions Options = new() { MaxDepth = 16, AllowTrailingCommas = true };

    public void Decode(ReadOnlyMemory<byte> payload, List<(string Tag, Datum Datum)> found)
    {
        int before = found.Count;
        if (TryDecode(payload, found) is { } fault)
        {
            found.RemoveRange(before, found.Count - before);
            found.AddRange(tags.Select(tag => (tag, Datum.Bad(fault))));
        }
    }

    /// <summary>Adds the readings in a document. Returns why the whole of it is of no use, or null.</summary>
    protected abstract string? Read(JsonElement root, List<(string Tag, Datum Datum)> found);

    private string? TryDecode(ReadOnlyMemory<byte> payload, List<(string Tag, Datum Datum)> found)
    {
        if (payload.IsEmpty)
        {
            return "the payload is empty";
        }

        if (payload.Length > mostBytes)
        {
            return string.Create(CultureInfo.InvariantCulture, $"the payload is over the limit of {mostBytes} bytes");
        }

        payload = payload.Span.StartsWith(Encoding.UTF8.Preamble) ? payload[Encoding.UTF8.Preamble.Length..] : payload;

        // The commonest payload needs no parser, and devices write forms that JSON forbids: +5, .5, 007.
        if (tags.Count == 1
            && double.TryParse(payload.Span, NumberStyles.Float, CultureInfo.InvariantCulture, out double number))
        {
            found.Add((tags.First(), Datum.Of(number, date: null)));
            return null;
        }

        try
        {
            using JsonDocument document = Parse(payload);
            return Read(document.RootElement, found);
        }
        catch (Exception e) when (e is JsonException or InvalidOperationException)
        {
            // A string that is not valid Unicode is found out only when it is read.
            return "the payload is neither a number nor JSON";
        }
    }

    private static JsonDocument Parse(ReadOnlyMemory<byte> payload)
    {
        try
        {
            return JsonDocument.Parse(payload, Options);
        }
        catch (JsonException) when (payload.Span.IndexOf("NaN"u8) >= 0 || payload.Span.IndexOf("Infinity"u8) >= 0)
        {
            // Python writes these words bare. One failed meter must not take the message's other tags with it.
            return JsonDocument.Parse(BareWord().Replace(Encoding.UTF8.GetString(payload.Span), ":\"$1\""), Options);
        }
    }

    [GeneratedRegex(@":\s*(NaN|-?Infinity)\b")]
    private static partial Regex BareWord();
}
