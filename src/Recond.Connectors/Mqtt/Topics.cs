using System.Text;
using Recond.Models;

namespace Recond.Connectors.Mqtt;

/// <summary>The rule for topics that users write. A broker drops a client that breaks it.</summary>
public static class Topics
{
    /// <summary>Leaves room, within the protocol's 65,535 bytes, for the levels that go after a prefix.</summary>
    private const int MostBytes = 60_000;

    /// <summary>Why the text cannot be one exact topic, as a clause; null if it can.</summary>
    public static string? Fault(string topic)
    {
        if (topic.Length == 0 || Encoding.UTF8.GetByteCount(topic) > MostBytes)
        {
            return topic.Length == 0 ? "it is empty" : "it is too long";
        }

        foreach (Rune rune in topic.EnumerateRunes())
        {
            if (rune.Value is '+' or '#')
            {
                return $"'{rune}' is a wildcard in MQTT";
            }

            bool isPlain = rune.Value is >= ' ' and <= '~';
            if (!isPlain && Names.Fault($"-{rune}-") is not null)
            {
                return $"MQTT forbids its character U+{rune.Value:X4}";
            }
        }

        return null;
    }
}
