using System.Text;

namespace Recond.Models;

/// <summary>The rule for names of units, variables and balances, which become levels of MQTT topics.</summary>
public static class Names
{
    public const int Longest = 200;

    /// <summary>Why the name cannot stand in a topic, with the remedy; null if it can.</summary>
    public static string? Fault(string name)
    {
        if (string.IsNullOrWhiteSpace(name) || name.AsSpan().Trim().Length != name.Length)
        {
            return "a name cannot be blank, or start or end with a space; rename it";
        }

        if (name.Length > Longest)
        {
            return $"the name is longer than the limit of {Longest} characters; shorten it";
        }

        foreach (Rune rune in name.EnumerateRunes())
        {
            if (rune.Value is '/' or '+' or '#')
            {
                return $"'{name}' cannot stand in an MQTT topic because of its '{rune}'; rename it";
            }

            // Brokers drop a client that sends control characters or Unicode's non-characters in a topic.
            bool nonCharacter = rune.Value is >= 0xFDD0 and <= 0xFDEF || (rune.Value & 0xFFFE) == 0xFFFE;
            if (Rune.IsControl(rune) || nonCharacter || rune == Rune.ReplacementChar)
            {
                return $"the name cannot stand in an MQTT topic because of its character U+{rune.Value:X4}; rename it";
            }
        }

        return null;
    }
}
