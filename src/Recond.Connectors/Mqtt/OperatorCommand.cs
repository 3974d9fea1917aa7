using System.Buffers;
using System.Text.Json;
using Recond.Estimation.Alarms;
using Recond.Estimation.Results;
using Recond.Models.Files;

namespace Recond.Connectors.Mqtt;

/// <summary>A message on a unit's command topic or route: an action, or the reason why it is none.</summary>
/// <param name="Request">The sender's own mark, which the reply repeats.</param>
public sealed record OperatorCommand(string? Request, OperatorAction? Action, string? Fault)
{
    public const int MostBytes = 4096;

    private const string Example = "send one like {action: acknowledge, target: bias-F13, by: ann}, in JSON";

    private static readonly string[] Keys = ["action", "target", "by", "duration", "request"];

    private static readonly Dictionary<string, ActionKind> Kinds =
        Enum.GetValues<ActionKind>().ToDictionary(kind => kind.Word());

    /// <param name="sender">Stands in for a missing <c>by</c>.</param>
    public static OperatorCommand Parse(ReadOnlySequence<byte> payload, string? sender = null)
    {
        if (payload.Length > MostBytes)
        {
            return new(null, null, $"the command has {payload.Length} bytes, and may have {MostBytes}");
        }

        try
        {
            using var json = JsonDocument.Parse(payload, new JsonDocumentOptions { AllowDuplicateProperties = false });
            return Read(sender, json.RootElement.EnumerateObject().ToDictionary(
                member => member.Name,
                member => member.Value.ValueKind is JsonValueKind.Number
                    ? member.Value.GetRawText()
                    : member.Value.GetString()));
        }
        catch (Exception e) when (e is JsonException or InvalidOperationException)
        {
            return new(null, null, $"the command is not a JSON object of texts, with each key once; {Example}");
        }
    }

    /// <param name="refusal">Null if the action was carried out.</param>
    public void WriteReply(Utf8JsonWriter json, string? refusal)
    {
        json.WriteStartObject();
        json.WriteString("request"u8, Request);
        json.WriteString("action"u8, Action?.Kind.Word());
        json.WriteString("target"u8, Action?.Target);
        json.WriteBoolean("ok"u8, refusal is null);
        json.WriteString("refusal"u8, refusal);
        json.WriteEndObject();
    }

    private static OperatorCommand Read(string? sender, Dictionary<string, string?> members)
    {
        members["by"] = members.GetValueOrDefault("by") ?? sender;
        string? request = members.GetValueOrDefault("request");
        OperatorCommand Refuse(string fault) => new(request, null, fault);

        if (members.Keys.Except(Keys).FirstOrDefault() is { } unknown)
        {
            return Refuse($"unknown key '{unknown}'; {Spelling.Hint(unknown, Keys)}");
        }

        if (Keys[..3].FirstOrDefault(key => members.GetValueOrDefault(key) is null) is { } missing)
        {
            return Refuse($"the key '{missing}' is missing; {Example}");
        }

        string word = members["action"]!;
        if (!Kinds.TryGetValue(word, out ActionKind kind))
        {
            return Refuse($"unknown action '{word}'; {Spelling.Hint(word, Kinds.Keys)}");
        }

        var action = new OperatorAction(kind, members["target"]!, members["by"]!);
        return members.GetValueOrDefault("duration") switch
        {
            null => new(request, action, null),
            _ when kind != ActionKind.Shelve => Refuse("only 'shelve' has a 'duration'; leave it out"),
            var text when Durations.TryParse(text, out TimeSpan span) =>
                new(request, action with { Duration = span }, null),
            var text => Refuse($"'{text}' is not a duration; {Durations.Hint}"),
        };
    }
}
