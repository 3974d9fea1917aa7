using System.Text.Json;
using System.Text.Json.Nodes;
using Recond.Models;

namespace Recond.Connectors.Mqtt;

/// <summary>Publishes readings the way a plant's gateway would, for simulations.</summary>
/// <param name="topic">With <c>{tag}</c>, each reading is a message; without, a cycle is one object of tags.</param>
public sealed class PlantFeed(MqttConnection connection, UnitModel model, string topic)
{
    /// <param name="readings">One for each of the model's variables. Of one that is NaN, nothing is said.</param>
    public async Task SendAsync(DateTimeOffset time, IReadOnlyList<double> readings, CancellationToken cancellation)
    {
        IEnumerable<(string Tag, double Value)> present = model.Variables
            .Select((variable, i) => (variable.Tag, Value: readings[i]))
            .Where(reading => double.IsFinite(reading.Value));

        if (TagAddress.IsPerTag(topic))
        {
            foreach ((string tag, double value) in present)
            {
                var reading = new JsonObject { ["value"] = value, ["time"] = time.UtcDateTime, ["quality"] = "good" };
                await SendAsync(TagAddress.Of(tag, topic), reading, cancellation);
            }
        }
        else
        {
            var all = new JsonObject { ["time"] = time.UtcDateTime };
            foreach ((string tag, double value) in present)
            {
                all[tag] = value;
            }

            await SendAsync(topic, all, cancellation);
        }
    }

    private Task SendAsync(string to, JsonObject payload, CancellationToken cancellation) =>
        connection.SendAsync(to, JsonSerializer.SerializeToUtf8Bytes(payload), cancellation);
}
