using Recond.OpcUa;
using Recond.OpcUa.Channels;
using Recond.OpcUa.Encoding;
using Recond.OpcUa.Sessions;
using Recond.OpcUa.Subscriptions;
using Recond.Tests.OpcUa.Fake;

namespace Recond.Tests.OpcUa;

public sealed class MutationTests
{
    private static readonly int[] AwkwardLengths = [-1, -2, 0, 255, 249_999, 0x4000_0000, int.MaxValue, int.MinValue];

    private static readonly Request<Notification> Publish =
        new(Service.Publish, new(), (ref reader) => Notification.Read(ref reader, []));

    [Fact]
    public void A_mutated_structure_is_read_or_refused_in_little_memory()
    {
        (string Hex, Action<byte[]> Read)[] subjects =
        [
            (Golden.PublishResponse, bytes => Publish.Read(bytes)),
            (Golden.Endpoint, With(Endpoint.Read)),
            (Golden.DataValue, With((ref reader) => reader.DataValue())),
            .. Golden.OtherVariants.Select(golden => (golden.Hex, With((ref reader) => reader.Variant()))),
        ];
        var random = new Random(6);
        foreach ((string hex, Action<byte[]> read) in subjects)
        {
            int refused = Enumerable.Range(0, 20 * Wire.Hex(hex).Length)
                .Count(_ => IsRefused(read, Mutate(Wire.Hex(hex), random)));
            Assert.NotEqual(0, refused);
        }
    }

    [Theory]
    [InlineData("18")] // A variant in a variant.
    [InlineData("98 01000000")] // In an array of one.
    [InlineData("17 01")] // In a data value.
    [InlineData("8b ffffff7f")] // Two billion doubles.
    [InlineData("0c ffffff7f")] // As long a string.
    public void Nesting_and_lengths_are_checked_before_they_cost_anything(string level) => Assert.True(IsRefused(
        With((ref reader) => reader.Variant()),
        [.. Enumerable.Repeat(Wire.Hex(level), 200_000).SelectMany(bytes => bytes)]));

    /// <summary>The client's time stands still, so it is never a deadline that ends one of these.</summary>
    [Theory]
    [InlineData("None", false, 260)]
    [InlineData("None", true, 130)]
    [InlineData("Basic256Sha256", false, 39)]
    [InlineData("Basic256Sha256", true, 39)]
    public async Task A_conversation_with_a_mutated_answer_ends_in_a_protocol_error(
        string policy, bool afterSealing, int runs)
    {
        const int answers = 13;
        HashSet<StatusCode> endings = [];
        for (int seed = 0; seed < runs; seed++)
        {
            using var server = new FakeServer(policy) { MisleadsClient = true };
            server.Settings = server.Settings with { RequireTrust = shown => RequireSame(shown.Leaf.RawData, server) };
            (var random, int left) = (new Random(seed), seed % answers);
            server.EditMessage = (_, message) => !afterSealing && left-- == 0 ? Mutate(message, random) : message;
            server.EditChunks = (call, chunks) =>
            {
                if (afterSealing && left-- == 0)
                {
                    // A wrong size or request id leaves the client waiting, rightly, so the link ends here.
                    call.Link.Write(Mutate(chunks[0], random));
                    call.Link.Cut();
                    return [];
                }

                return chunks;
            };
            server.Script = call => call.Service switch
            {
                Asked.Publish when server.Count(Asked.Publish) == 1 =>
                    () => call.Answer(Wire.Publication(1, Wire.Changes((1, Wire.Number(41.7))))),
                Asked.Publish => () => call.Refuse(StatusCode.BadNoSubscription),
                _ => null,
            };

            UaException ending = await Assert.ThrowsAsync<UaException>(() => ConverseAsync(server));

            Assert.False(ending.Message.Contains("a bug", StringComparison.Ordinal), $"seed {seed}: {ending}");
            Assert.True(left < 0, $"seed {seed} mutated nothing");
            endings.Add(ending.Status);
        }

        Assert.True(endings.Count > 2);
    }

    private static async Task ConverseAsync(FakeServer server)
    {
        await using Session session = await server.OpenAsync();
        await session.BrowseAsync(Browsing.ObjectsFolder, server.Token);
        await session.WriteAsync([(NodeId.Standard(1), Variant.Of(BuiltInType.Byte, 1)!.Value)], server.Token);
        Subscription subscription = await Subscription.CreateAsync(session, TimeSpan.FromSeconds(1), server.Token);
        await subscription.RunAsync(_ => { }, server.Token);
    }

    private static void RequireSame(byte[] certificate, FakeServer server)
    {
        if (!certificate.SequenceEqual(server.Certificate.RawData))
        {
            throw new UaException(StatusCode.BadCertificateUntrusted, "its certificate is not trusted");
        }
    }

    private static Action<byte[]> With<T>(Decode<T> decode) => bytes =>
    {
        var reader = new UaReader(bytes);
        decode(ref reader);
    };

    private static bool IsRefused(Action<byte[]> read, byte[] bytes)
    {
        long before = GC.GetAllocatedBytesForCurrentThread();
        Exception? failure = Record.Exception(() => read(bytes));
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 200_000);
        return failure is not null && Assert.IsType<UaException>(failure).Message != "";
    }

    private static byte[] Mutate(byte[] bytes, Random random)
    {
        for (int edits = random.Next(1, 4); edits > 0 && bytes.Length > 0; edits--)
        {
            int at = random.Next(bytes.Length);
            (byte[] put, int taken) = random.Next(6) switch
            {
                0 => ([(byte)(bytes[at] ^ (1 << random.Next(8)))], 1),
                1 => ([(byte)random.Next(256)], 1),
                2 => (Wire.Of(AwkwardLengths[random.Next(AwkwardLengths.Length)]), 4),
                3 => (bytes[random.Next(at)..at], 0),
                4 => ([], random.Next(1, 9)),
                _ => ((byte[])[], bytes.Length),
            };
            bytes = [.. bytes[..at], .. put, .. bytes.Skip(at + taken)];
        }

        return bytes;
    }
}
