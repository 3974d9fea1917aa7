using Recond.OpcUa;
using Recond.OpcUa.Encoding;
using Recond.OpcUa.Security;
using Recond.OpcUa.Sessions;
using Recond.Tests.OpcUa.Fake;

namespace Recond.Tests.OpcUa;

public sealed class HandshakeTests
{
    private const string Secure = "Basic256Sha256";

    [Theory]
    [InlineData("impostor on the channel", "a message's signature is wrong")]
    [InlineData("impostor in the session", "signature of the session is wrong")]
    [InlineData("short channel nonce", "nonce is too short")]
    [InlineData("reflected nonce", "not its own")]
    [InlineData("short session nonce", "too short a nonce")]
    [InlineData("short key", "no RSA key of 2048 to 4096 bits")]
    [InlineData("untrusted", "not trusted")]
    [InlineData("only None", "does not offer Basic256Sha256 (SignAndEncrypt), only: None (None)")]
    [InlineData("only Sign", "only: Basic256Sha256 (Sign)")]
    [InlineData("answers under None", "another policy")]
    [InlineData("weaker log-in at discovery", "not those that it showed at discovery")]
    public async Task A_doubtful_server_gets_no_password_and_keeps_no_session(string fault, string message)
    {
        using FakeServer server = WithLogin(Secure, SecurityMode.SignAndEncrypt, null);
        Action arrange = fault switch
        {
            "impostor on the channel" => () => server.ChannelSigner = Suite.Certificate("other"),
            "impostor in the session" => () => server.Services.SessionSigner = Suite.Certificate("other"),
            "short channel nonce" => () => server.ChannelNonce = _ => server.Nonce(31),
            "reflected nonce" => () => server.ChannelNonce = clients => clients,
            "short session nonce" => () => server.Services.NonceSize = 31,
            "short key" => () => server.Certificate = Suite.Certificate("server", 1024),
            "untrusted" => () => server.Settings = server.Settings with { RequireTrust = Distrust },
            "only None" => () => (server.Policy, server.Mode) = ("None", SecurityMode.None),
            "only Sign" => () => server.Mode = SecurityMode.Sign,
            "answers under None" => () => server.OpensWithoutSecurity = true,
            _ => () => server.Services.ForgedPasswordPolicy = "Basic128Rsa15",
        };
        arrange();

        Assert.Contains(message, (await server.FailToOpenAsync()).Message);
        Assert.Equal(0, server.Count(Asked.ActivateSession));
        Assert.Empty(server.Services.Sessions);
    }

    [Theory]
    [InlineData("None", SecurityMode.None, Secure, false, "rsa-oaep")]
    [InlineData("None", SecurityMode.None, "Basic128Rsa15", false, "rsa-1_5")]
    [InlineData("None", SecurityMode.None, null, true, "clear")]
    [InlineData("Aes256_Sha256_RsaPss", SecurityMode.Sign, null, false, "rsa-oaep-sha2-256")]
    [InlineData("Aes256_Sha256_RsaPss", SecurityMode.Sign, Secure, false, "rsa-oaep")]
    [InlineData(Secure, SecurityMode.SignAndEncrypt, "None", false, "clear")]
    public async Task A_password_is_sent_as_its_own_policy_says(
        string policy, SecurityMode mode, string? passwordPolicy, bool allowsClearText, string algorithm)
    {
        using FakeServer server = WithLogin(policy, mode, passwordPolicy);
        server.Settings = server.Settings with { AllowsClearTextPassword = allowsClearText };

        await using Session session = await server.OpenAsync();

        Assert.Equal([("user-9", $"{algorithm} sécret")], server.Services.Logins);
    }

    [Fact]
    public async Task An_anonymous_login_has_the_servers_policy_id()
    {
        using var server = new FakeServer();

        await using Session session = await server.OpenAsync();

        Assert.Equal([("anyone-7", null)], server.Services.Logins);
    }

    [Theory]
    [InlineData("None", SecurityMode.None, null)]
    [InlineData(Secure, SecurityMode.Sign, "None")]
    public async Task A_password_does_not_go_in_clear_text_unasked(string policy, SecurityMode mode, string? forLogin)
    {
        using FakeServer server = WithLogin(policy, mode, forLogin);

        Assert.Contains("'clear-text-password: true'", (await server.FailToOpenAsync()).Message);
        Assert.Equal(0, server.Count(Asked.CreateSession));
    }

    [Fact]
    public async Task None_does_not_pass_for_encryption_whatever_its_mode()
    {
        using FakeServer server = WithLogin("None", SecurityMode.None, null);
        server.Mode = SecurityMode.SignAndEncrypt;
        server.Settings = server.Settings with { Mode = SecurityMode.SignAndEncrypt };

        Assert.Equal(StatusCode.BadSecurityModeRejected, (await server.FailToOpenAsync()).Status);
        Assert.Empty(server.Services.Logins);
    }

    [Fact]
    public async Task Under_None_a_password_still_needs_trust_and_a_nonce()
    {
        using FakeServer server = WithLogin("None", SecurityMode.None, Secure);

        server.Services.NonceSize = 8;
        Assert.Contains("too short to protect a password", (await server.FailToOpenAsync()).Message);
        server.Settings = server.Settings with { RequireTrust = Distrust };
        Assert.Equal(StatusCode.BadCertificateUntrusted, (await server.FailToOpenAsync()).Status);

        Assert.Empty(server.Services.Logins);
    }

    [Fact]
    public async Task Closing_an_orphan_does_not_give_the_password_to_a_forged_policy()
    {
        using FakeServer server = WithLogin(Secure, SecurityMode.Sign, null);
        var client = new UaClient(server.Settings);
        await SessionTests.OrphanAsync(server, client);
        server.Services.ForgedPasswordPolicy = "Basic128Rsa15";

        await Assert.ThrowsAsync<UaException>(() => client.OpenSessionAsync(server.Token));

        Assert.Equal(1, server.Count(Asked.ActivateSession));
    }

    private static void Distrust(ServerCertificate certificate) =>
        throw new UaException(StatusCode.BadCertificateUntrusted, $"{certificate.Leaf.Subject} is not trusted");

    private static FakeServer WithLogin(string policy, SecurityMode mode, string? passwordPolicy)
    {
        var server = new FakeServer(policy, mode) { Services = { PasswordPolicy = passwordPolicy } };
        server.Settings = server.Settings with { Login = new("operator", "sécret") };
        return server;
    }
}
