using BenchmarkDotNet.Attributes;
using Recond.OpcUa.Channels;
using Recond.OpcUa.Encoding;
using Recond.OpcUa.Security;
using Recond.OpcUa.Subscriptions;
using Recond.OpcUa.Transport;

namespace Recond.Benchmarks;

/// <summary>
/// Decrypting, verifying and decoding Publish responses of one chunk each, under AES-256. One operation is one value
/// change, a double with a status and both times, so a mean of 10 µs would be 100,000 changes a second.
/// </summary>
public class OpcUaBenchmarks
{
    private const int ChangesPerRun = 10_000;
    private const int SequenceHeaderSize = 8;

    private readonly List<ValueChange> _changes = [];
    private SecurityToken _token = null!;
    private Request<Notification> _publish = null!;
    private byte[] _sealed = [];
    private byte[] _received = [];

    [Params(1, 100, 1000)]
    public int ChangesPerMessage { get; set; }

    [GlobalSetup]
    public void Setup()
    {
        var random = new Random(4840);
        (byte[] client, byte[] server) = (new byte[32], new byte[32]);
        random.NextBytes(client);
        random.NextBytes(server);
        _token = Token(client, server);
        _sealed = Token(server, client).Seal(channel: 1, Chunk.Final, Response(random).Written.Span);
        _received = new byte[_sealed.Length];
        _publish = new(Service.Publish, new UaWriter(), (ref reader) => Notification.Read(ref reader, _changes));
    }

    [Benchmark(OperationsPerInvoke = ChangesPerRun)]
    public void ValueChange()
    {
        for (int done = 0; done < ChangesPerRun; done += ChangesPerMessage)
        {
            // A chunk is decrypted where it lies, so each round needs a copy.
            _sealed.CopyTo(_received, 0);
            _changes.Clear();
            _publish.Read(_token.Open(new Chunk(_received)).Span[SequenceHeaderSize..]);
            if (_changes.Count != ChangesPerMessage)
            {
                throw new InvalidOperationException("Changes were lost, so the time says nothing.");
            }
        }
    }

    /// <summary>A token's keys come from the nonces alone, so it needs no certificates.</summary>
    private static SecurityToken Token(byte[] ownNonce, byte[] otherNonce) =>
        new(new(SecurityPolicy.Secure[0], SecurityMode.SignAndEncrypt, null!, null!), ownNonce, otherNonce)
        {
            Id = 1,
            Lifetime = TimeSpan.FromHours(1),
            Issued = 0,
        };

    private UaWriter Response(Random random)
    {
        var now = new DateTimeOffset(2026, 1, 1, 0, 0, 0, TimeSpan.Zero);
        var items = new UaWriter();
        items.Array(
            [.. Enumerable.Range(0, ChangesPerMessage)],
            handle => items.Int32(handle).Byte(0x0F)
                .Variant(Variant.Of(BuiltInType.Double, random.NextDouble())!.Value).UInt32(0).Time(now).Time(now));
        return new UaWriter()
            .UInt32(1).UInt32(1) // SequenceNumber, RequestId
            .NodeId(NodeId.Standard(829))
            .Time(now).UInt32(1).UInt32(0).Byte(0).EmptyArray().NoExtensionObject() // ResponseHeader
            .UInt32(1).EmptyArray().Boolean(false) // SubscriptionId, AvailableSequenceNumbers, MoreNotifications
            .UInt32(1).Time(now).Int32(1).ExtensionObject(811, items.EmptyArray()) // NotificationMessage
            .EmptyArray().EmptyArray(); // Results, DiagnosticInfos
    }
}
