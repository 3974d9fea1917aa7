using Recond.OpcUa;
using Recond.OpcUa.Encoding;
using Recond.OpcUa.Security;
using Recond.OpcUa.Sessions;
using Recond.Tests.OpcUa.Fake;

namespace Recond.Tests.OpcUa;

public sealed class ChannelTests
{
    private const string Secure = "Basic256Sha256";

    /// <summary>Reading them takes several chunks each way.</summary>
    private static readonly NodeId[] Nodes = [.. Enumerable.Range(1, 1000).Select(k => NodeId.Standard((uint)k))];

    public static MatrixTheoryData<string, SecurityMode, int, int> Combinations => new(
        [Secure, "Aes128_Sha256_RsaOaep", "Aes256_Sha256_RsaPss"],
        [SecurityMode.Sign, SecurityMode.SignAndEncrypt],
        [2048, 4096],
        [2048, 4096]);

    public static MatrixTheoryData<SecurityMode, string> Faults => new(
        [SecurityMode.Sign, SecurityMode.SignAndEncrypt],
        ["tampered", "made final", "replayed", "reordered", "dropped", "truncated", "emptied"]);

    [Theory]
    [MemberData(nameof(Combinations))]
    public async Task Long_messages_pass_under_each_policy_mode_and_key_size(
        string policy, SecurityMode mode, int clientBits, int serverBits)
    {
        using var server = new FakeServer(policy, mode) { Certificate = Suite.Certificate("server", serverBits) };
        server.Settings = server.Settings with { Certificate = Suite.Certificate("client", clientBits) };

        await ReadsInOneCallAsync(server);
    }

    [Fact]
    public async Task The_leaf_of_a_chain_is_the_servers_certificate()
    {
        using var server = new FakeServer(Secure) { Issuers = Suite.Certificate("other").RawData };
        server.Settings = server.Settings with { Login = new("operator", "secret") };

        await ReadsInOneCallAsync(server);
    }

    [Fact]
    public async Task Its_own_limits_are_finite_and_a_servers_zero_is_none()
    {
        using var server = new FakeServer { BufferSize = 0 };

        await ReadsInOneCallAsync(server);

        Assert.DoesNotContain(0u, server.Last(Asked.Read).Link.Limits);
    }

    [Fact]
    public async Task Sequence_numbers_may_wrap()
    {
        using var server = new FakeServer(Secure) { FirstSequence = uint.MaxValue - 2 };

        await ReadsInOneCallAsync(server);
    }

    [Fact]
    public async Task A_request_over_the_servers_limit_is_split()
    {
        using var server = new FakeServer { MessageSize = 1000 };
        await using Session session = await server.OpenAsync();

        Assert.Equal(Nodes.Length, (await ReadAsync(server, session)).Count);
        Assert.All(server.Calls, call => Assert.InRange(call.Fields.Length, 0, 1000));
    }

    [Fact]
    public async Task An_answer_without_end_is_cut_off()
    {
        using var server = new FakeServer();
        await using Session session = await server.OpenAsync();
        server.Script = call => () =>
        {
            for (int k = 0; k < 300; k++)
            {
                call.Link.SendChunk("MSGC", call, new byte[60_000]);
            }
        };

        Assert.Equal(StatusCode.BadResponseTooLarge, (await FailToReadAsync(server, session)).Status);
    }

    [Fact]
    public async Task An_aborted_answer_fails_only_its_own_call()
    {
        using var server = new FakeServer(Secure);
        await using Session session = await server.OpenAsync();
        server.Script = call => () =>
        {
            server.Script = _ => null;
            call.Link.SendChunk("MSGC", call, [1, 2, 3]);
            call.Link.SendChunk("MSGA", call, Wire.Of((uint)StatusCode.BadOutOfMemory, "no\nroom"));
        };

        Assert.Equal("the server gave up: BadOutOfMemory (no room)", (await FailToReadAsync(server, session)).Message);
        Assert.Equal(Nodes.Length, (await ReadAsync(server, session)).Count);
    }

    [Fact]
    public async Task A_call_without_an_answer_ends_the_channel()
    {
        using var server = new FakeServer();
        await using Session session = await server.OpenAsync();
        server.Script = _ => () => { };

        Task<UaException> reading = FailToReadAsync(server, session);
        server.Time.Advance(server.Settings.Channel.Patience);

        Assert.Equal(StatusCode.BadNoCommunication, (await reading).Status);
        Assert.Same(await reading, await FailToReadAsync(server, session));
    }

    [Theory]
    [MemberData(nameof(Faults))]
    public async Task A_chunk_that_was_meddled_with_ends_the_channel(SecurityMode mode, string fault)
    {
        static byte[] Resized(byte[] chunk, int size) => Wire.Of(chunk[..4], size, chunk[8..size]);
        using var server = new FakeServer(Secure, mode) { Services = { StatedLimit = 1000 } };
        await using Session session = await server.OpenAsync();
        server.EditChunks = (_, c) => fault switch
        {
            "tampered" => [[.. c[0][..99], (byte)(c[0][99] ^ 1), .. c[0][100..]], c[1]],
            "made final" => [[.. "MSGF"u8, .. c[0][4..]]],
            "replayed" => [c[0], c[0], c[1]],
            "reordered" => [c[1], c[0]],
            "dropped" => [c[1]],
            "truncated" => [c[0], Resized(c[1], c[1].Length - 16)],
            _ => [Resized(c[0], 16)],
        };

        Assert.Equal(StatusCode.BadSecurityChecksFailed, (await FailToReadAsync(server, session)).Status);
        Assert.True(session.Channel.IsBroken);
    }

    [Fact]
    public async Task Answers_under_the_old_token_count_until_a_quarter_past_its_life()
    {
        using var server = new FakeServer(Secure);
        await using Session session = await server.OpenAsync();
        FakeLink link = server.Last(Asked.Read).Link;

        // One pause was the discovery channel's. The last is for the next renewal, so this one is done by then.
        await server.Time.BegunAsync(0.75 * FakeServer.TokenLifetime, server.Token);
        await server.Time.PassAsync(0.75 * FakeServer.TokenLifetime, server.Token);
        await server.Time.BegunAsync(0.75 * FakeServer.TokenLifetime, server.Token);
        server.Time.Advance(0.49 * FakeServer.TokenLifetime);
        await ReadAsync(server, session);
        Assert.Equal((2, 1), (link.ReceivedToken, link.SendingToken));

        server.Time.Advance(0.02 * FakeServer.TokenLifetime);
        link.SendingToken = 2;
        await ReadAsync(server, session);

        link.SendingToken = 1;
        Assert.Contains("expired token", (await FailToReadAsync(server, session)).Message);
    }

    [Fact]
    public async Task The_newest_keys_count_under_an_older_id_but_not_the_reverse()
    {
        using var server = new FakeServer(Secure);
        await using Session session = await server.OpenAsync();
        FakeLink link = server.Last(Asked.Read).Link;
        await server.Time.BegunAsync(0.75 * FakeServer.TokenLifetime, server.Token);
        await server.Time.PassAsync(0.75 * FakeServer.TokenLifetime, server.Token);
        await server.Time.BegunAsync(0.75 * FakeServer.TokenLifetime, server.Token);

        (link.SendingToken, link.SealingToken) = (1, 2);
        Assert.Equal(Nodes.Length, (await ReadAsync(server, session)).Count);

        (link.SendingToken, link.SealingToken) = (2, 1);
        Assert.Contains("signature is wrong", (await FailToReadAsync(server, session)).Message);
    }

    private static Task<List<DataValue>> ReadAsync(FakeServer server, Session session) =>
        session.ReadAsync(Nodes, AttributeId.Value, server.Token);

    private static Task<UaException> FailToReadAsync(FakeServer server, Session session) =>
        Assert.ThrowsAsync<UaException>(() => ReadAsync(server, session));

    private static async Task ReadsInOneCallAsync(FakeServer server)
    {
        server.Services.StatedLimit = 1000;
        await using Session session = await server.OpenAsync();

        List<DataValue> values = await ReadAsync(server, session);

        Assert.Equal(Nodes.Select(node => (double?)node.Number), values.Select(value => value.Value.Number));
        Assert.Equal(Nodes.Length, FakeServices.Operations(server.Last(Asked.Read)));
    }
}
