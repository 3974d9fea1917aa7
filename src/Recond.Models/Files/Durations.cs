using System.Globalization;
using System.Text.RegularExpressions;

namespace Recond.Models.Files;

/// <summary>Durations as files and flags write them: <c>250ms</c>, <c>1.5s</c>, <c>10min</c>, <c>7d</c>.</summary>
public static partial class Durations
{
    /// <summary>The remedy for text that is no duration.</summary>
    public const string Hint = "write a number and a unit (ms, s, min, h or d), such as 500ms or 10s";

    private static readonly TimeSpan Longest = TimeSpan.FromDays(36_500);

    /// <summary>Reads a duration; a bare number is in seconds.</summary>
    public static bool TryParse(string text, out TimeSpan duration)
    {
        duration = default;
        Match match = Pattern().Match(text);
        if (!match.Success)
        {
            return false;
        }

        double seconds = double.Parse(match.Groups[1].ValueSpan, CultureInfo.InvariantCulture)
            * match.Groups[2].Value.ToLowerInvariant() switch
            {
                "ms" => 0.001,
                "m" or "min" => 60,
                "h" => 3600,
                "d" => 86_400,
                _ => 1,
            };
        if (seconds > Longest.TotalSeconds)
        {
            return false;
        }

        duration = TimeSpan.FromTicks((long)Math.Round(seconds * TimeSpan.TicksPerSecond));
        return true;
    }

    public static string Format(TimeSpan duration)
    {
        (double count, string unit) = duration switch
        {
            { TotalSeconds: > 0 and < 1 } => (duration.TotalMilliseconds, "ms"),
            { TotalDays: >= 1 } when double.IsInteger(duration.TotalDays) => (duration.TotalDays, "d"),
            { TotalHours: >= 1 } when double.IsInteger(duration.TotalHours) => (duration.TotalHours, "h"),
            { TotalMinutes: >= 1 } when double.IsInteger(duration.TotalMinutes) => (duration.TotalMinutes, "min"),
            _ => (duration.TotalSeconds, "s"),
        };
        return string.Create(CultureInfo.InvariantCulture, $"{count:0.###}{unit}");
    }

    [GeneratedRegex(@"^\s*([0-9]+\.?[0-9]*|\.[0-9]+)\s*(ms|s|sec|m|min|h|d|)\s*$", RegexOptions.IgnoreCase)]
    private static partial Regex Pattern();
}
