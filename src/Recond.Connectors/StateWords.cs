using System.Collections.Frozen;

namespace Recond.Connectors;

/// <summary>What control systems write for the state of equipment. Only a switch takes these for a reading.</summary>
internal static class StateWords
{
    public const int Longest = 7;

    // "Open" and "closed" are left out: a closed valve is off, and a closed breaker is on.
    private static readonly FrozenDictionary<string, double> States = new Dictionary<string, double>
    {
        ["true"] = 1,
        ["on"] = 1,
        ["running"] = 1,
        ["false"] = 0,
        ["off"] = 0,
        ["stopped"] = 0,
    }.ToFrozenDictionary(StringComparer.OrdinalIgnoreCase);

    /// <summary>1 or 0; null for any other text.</summary>
    public static double? ToNumber(string text) => States.TryGetValue(text, out double state) ? state : null;
}
