using System.Buffers;
using System.Text.Json;
using MQTTnet;

namespace Recond.EndToEnd.Tests.Load;

/// <param name="Made">When its cycle took the readings.</param>
internal readonly record struct Receipt(string Unit, long Cycle, DateTime Made, DateTime Arrived, bool IsFailed);

/// <summary>A subscriber to all results that reads only their heads, so as to leave the cores to the daemon.</summary>
internal sealed class Audience : IDisposable
{
    private readonly IMqttClient _client = new MqttClientFactory().CreateMqttClient();
    private readonly List<Receipt> _receipts = [];

    public IReadOnlyList<Receipt> Receipts
    {
        get
        {
            lock (_receipts)
            {
                return [.. _receipts];
            }
        }
    }

    public async Task ConnectAsync(int port)
    {
        _client.ApplicationMessageReceivedAsync += e =>
        {
            Receipt receipt = Read(DateTime.UtcNow, e.ApplicationMessage.Payload);
            lock (_receipts)
            {
                _receipts.Add(receipt);
            }

            return Task.CompletedTask;
        };
        await _client.ConnectAsync(new MqttClientOptionsBuilder().WithTcpServer("127.0.0.1", port).Build());
        await _client.SubscribeAsync("recond/+/result");
    }

    public void Dispose() => _client.Dispose();

    private static Receipt Read(DateTime arrived, ReadOnlySequence<byte> result)
    {
        var json = new Utf8JsonReader(result);
        Seek(ref json, "unit"u8);
        string unit = json.GetString()!;
        Seek(ref json, "time"u8);
        DateTime made = json.GetDateTime();
        Seek(ref json, "cycle"u8);
        long cycle = json.GetInt64();
        Seek(ref json, "status"u8);
        return new Receipt(unit, cycle, made, arrived, json.ValueTextEquals("failed"u8));
    }

    private static void Seek(ref Utf8JsonReader json, ReadOnlySpan<byte> member)
    {
        while (json.Read() && !(json.TokenType == JsonTokenType.PropertyName && json.ValueTextEquals(member)))
        {
        }

        json.Read();
    }
}
