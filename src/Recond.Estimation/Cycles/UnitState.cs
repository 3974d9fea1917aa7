using System.Text.Json;
using System.Text.Json.Serialization;
using Recond.Estimation.Alarms;
using Recond.Estimation.Diagnosis;
using Recond.Estimation.Filters;

namespace Recond.Estimation.Cycles;

/// <summary>
/// What a unit must not forget over a restart. It speaks of variables and nodes by name, so it still fits a model
/// that has been edited. Its JSON is stored, so members may be added but not changed.
/// </summary>
public sealed record UnitState
{
    private static readonly JsonSerializerOptions Json = new(JsonSerializerDefaults.Web)
    {
        NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
        Converters = { new JsonStringEnumConverter(JsonNamingPolicy.KebabCaseLower) },
    };

    public IReadOnlyList<Alarm> Alarms { get; init; } = [];

    /// <summary>Until when each alarm id is shelved, whether or not that alarm stands.</summary>
    public IReadOnlyDictionary<string, DateTimeOffset> Shelves { get; init; } =
        new Dictionary<string, DateTimeOffset>();

    public IReadOnlyList<string> OutOfService { get; init; } = [];

    public IReadOnlyList<SavedFault> Faults { get; init; } = [];

    /// <summary>Null for a steady-state unit.</summary>
    public SavedFilter? Filter { get; init; }

    /// <summary>What the diagnosis has learned of the healthy plant; null if nothing yet.</summary>
    [JsonInclude]
    internal Learned? Learned { get; init; }

    /// <exception cref="JsonException">The text is not a state.</exception>
    public static UnitState FromJson(string json) =>
        JsonSerializer.Deserialize<UnitState>(json, Json) ?? throw new JsonException("The state is null.");

    public string ToJson() => JsonSerializer.Serialize(this, Json);
}
