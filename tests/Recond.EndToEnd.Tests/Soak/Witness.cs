using System.Collections.Concurrent;
using System.Text.Json;
using Recond.EndToEnd.Tests.Rig;
using Recond.Estimation.Results;
using Recond.Journal;

namespace Recond.EndToEnd.Tests.Soak;

/// <summary>A result as a subscriber had it.</summary>
internal sealed record Sighting(string Unit, DateTimeOffset Arrived, bool IsUsable, TrendPoint[] Variables)
{
    /// <summary>Whether most of its values are within a tenth of these.</summary>
    public bool Shows(IReadOnlyList<double> truth) =>
        2 * Variables.Where((found, j) => Math.Abs(found.Value - truth[j]) < 0.1 * truth[j]).Count() > truth.Count;
}

/// <summary>What a subscriber has heard from the daemon, through all the broker's lives.</summary>
internal sealed class Witness
{
    private volatile bool _isOnline;

    public ConcurrentQueue<Sighting> Results { get; } = [];

    public ConcurrentQueue<Message> Events { get; } = [];

    /// <summary>By the daemon's status topic.</summary>
    public bool IsOnline => _isOnline;

    public Task<Probe> ConnectAsync(int port)
    {
        _isOnline = false;
        return Probe.ConnectAsync(port, keeps: message => !TryNote(message));
    }

    private static Sighting Read(string unit, string result)
    {
        using var document = JsonDocument.Parse(result);
        JsonElement root = document.RootElement;
        DateTimeOffset time = root.GetProperty("time").GetDateTimeOffset();
        TrendPoint[] variables = [.. root.GetProperty("variables").EnumerateObject().Select(variable => new TrendPoint(
            time,
            float.NaN,
            Number(variable.Value.GetProperty("value")),
            Number(variable.Value.GetProperty("sigma")),
            Enum.Parse<Quality>(variable.Value.GetProperty("quality").GetString()!, ignoreCase: true),
            IsOutlier: false))];
        return new Sighting(unit, DateTimeOffset.UtcNow, root.GetProperty("usable").GetBoolean(), variables);

        static float Number(JsonElement found) => found.ValueKind == JsonValueKind.Null ? float.NaN : found.GetSingle();
    }

    private bool TryNote(Message message)
    {
        switch (message.Topic.Split('/'))
        {
            case [_, "status"]:
                _isOnline = message.Text == "online";
                return true;
            case [_, var unit, "result"]:
                Results.Enqueue(Read(unit, message.Text));
                return true;
            case [_, _, "alarms", _] when message.Text != "":
                Events.Enqueue(message);
                return true;
            case var levels:
                return levels.Length > 2;
        }
    }
}
