using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Microsoft.Extensions.Time.Testing;
using Recond.OpcUa;
using Recond.OpcUa.Security;
using Recond.Testing;

namespace Recond.Tests.OpcUa;

public sealed class TrustStoreTests : IDisposable
{
    private const string Host = "dcs.plant.test";

    private static readonly DateTimeOffset Today = new(2030, 1, 1, 0, 0, 0, TimeSpan.Zero);
    private static readonly X509Certificate2 Root = Make("root", isAuthority: true);
    private static readonly X509Certificate2 Branch = Make("branch", Root, isAuthority: true, days: 10);
    private static readonly X509Certificate2 Leaf = Make("leaf", Branch);
    private static readonly X509Certificate2 Loner = Make("loner");

    private readonly ScratchFolder _pki = new();
    private readonly FakeTimeProvider _time = new(Today);
    private readonly List<string> _pins = [];
    private readonly TrustStore _store;

    public TrustStoreTests() => _store = new TrustStore(_pki.Root, _pins, _time);

    public void Dispose() => _pki.Dispose();

    [Fact]
    public void An_unknown_certificate_is_saved_and_is_trusted_as_soon_as_it_is_moved()
    {
        string saved = _pki.PathTo($"rejected/{Loner.Thumbprint}.der");

        Assert.Contains($"move {saved} into {_pki.PathTo("trusted")}", Verdict(Loner));
        File.Move(saved, _pki.PathTo("trusted/any name"));

        Assert.Null(Verdict(Loner));
        Assert.Contains("is not trusted", Verdict(Make("loner")));
    }

    [Theory]
    [InlineData("SHA1")]
    [InlineData("SHA256")]
    public void A_pin_trusts_a_certificate_or_an_authority(string hash)
    {
        _pins.AddRange(Loner.GetCertHashString(new(hash)).ToLowerInvariant(), Root.GetCertHashString(new(hash)));

        Assert.Null(Verdict(Loner));
        Assert.Null(Verdict(Leaf, Branch, Root));
        Assert.Contains("is not trusted", Verdict(Make("loner"), Loner));
    }

    [Theory]
    [InlineData("trusted", "issuers", null)]
    [InlineData("issuers", "trusted", null)]
    [InlineData("issuers", "issuers", "is not trusted.")]
    [InlineData("trusted", "elsewhere", "lacks an issuer")]
    [InlineData("elsewhere", "trusted", "lacks an issuer")]
    public void A_chain_must_be_whole_and_have_a_trusted_link(string root, string branch, string? refusal)
    {
        Put($"{root}/certs/root.pem", System.Text.Encoding.ASCII.GetBytes(Root.ExportCertificatePem()));
        Put($"{branch}/branch.der", Branch.RawData);

        Assert.True(refusal is null ? Verdict(Leaf) is null : Verdict(Leaf)?.Contains(refusal), Verdict(Leaf));
    }

    [Fact]
    public void What_the_server_sends_along_completes_a_chain_but_vouches_for_nothing()
    {
        Assert.Contains("is not trusted", Verdict(Leaf, Branch, Root));
        Put("trusted/root.der", Root.RawData);
        X509Certificate2 impostor = Make("root", isAuthority: true);

        Assert.Null(Verdict(Leaf, Branch));
        Assert.NotNull(Verdict(Make("leaf", impostor)));
        Assert.NotNull(Verdict(Make("leaf", impostor), impostor, Root));
    }

    [Fact]
    public void A_trusted_server_cannot_vouch_for_another()
    {
        Put("trusted/loner.der", Loner.RawData);

        Assert.NotNull(Verdict(Make("other", Loner), Loner));
    }

    [Fact]
    public void An_authority_vouches_only_for_the_hosts_that_it_named()
    {
        var elsewhere = ServerCertificate.Parse([.. Leaf.RawData, .. Branch.RawData]);
        Put("trusted/root.der", Root.RawData);

        Assert.Contains(
            "not for the host 'other.test'",
            Assert.Throws<UaException>(() => _store.Require(elsewhere, "other.test")).Message);
        _store.Require(elsewhere, "127.0.0.1");
        _pins.Add(Leaf.Thumbprint);
        _store.Require(elsewhere, "other.test");
    }

    [Theory]
    [InlineData(-2)]
    [InlineData(101)]
    public void Even_a_pinned_certificate_holds_only_between_its_dates(int days)
    {
        _pins.Add(Loner.Thumbprint);
        _time.AdjustTime(Today.AddDays(days));

        Assert.Contains("valid only from 2029-12-31 00:00:00Z to 2030-04-11 00:00:00Z", Verdict(Loner));
    }

    [Fact]
    public void An_issuer_that_has_expired_ends_the_trust()
    {
        Put("trusted/root.der", Root.RawData);
        _time.AdjustTime(Today.AddDays(11));

        Assert.Contains("has expired", Verdict(Leaf, Branch));
    }

    [Fact]
    public void A_revocation_list_bars_what_it_lists_and_an_unreadable_one_bars_all()
    {
        Put("trusted/root.der", Root.RawData);
        var list = new CertificateRevocationListBuilder();
        Put("trusted/crl/root.crl", list.Build(Root, 1, Today, HashAlgorithmName.SHA256, null, Today.AddDays(-1)));
        Assert.Null(Verdict(Leaf, Branch));

        list.AddEntry(Branch);
        Put("trusted/crl/root.crl", list.Build(Root, 2, Today, HashAlgorithmName.SHA256, null, Today.AddDays(-1)));
        Assert.Contains("has been revoked", Verdict(Leaf, Branch));
        Assert.Null(Verdict(Make("sibling", Root)));

        Put("trusted/crl/root.crl", [1, 2, 3]);
        Assert.Contains("root.crl is unreadable", Verdict(Make("sibling", Root)));
    }

    [Fact]
    public void A_stray_file_is_pointed_out_and_harms_no_other()
    {
        Put("trusted/notes.txt", [1, 2, 3]);
        Assert.Contains("notes.txt is not a readable certificate", Verdict(Loner));

        Put("trusted/loner.der", Loner.RawData);
        Assert.Null(Verdict(Loner));
    }

    [Fact]
    public void The_rejected_folder_is_bounded()
    {
        for (int k = 0; k < TrustStore.MostRejected; k++)
        {
            Put($"rejected/{k}.der", []);
        }

        Verdict(Loner);

        Assert.Equal(TrustStore.MostRejected, Directory.GetFiles(_pki.PathTo("rejected")).Length);
        Assert.Equal(Loner.RawData, File.ReadAllBytes(_pki.PathTo($"rejected/{Loner.Thumbprint}.der")));
    }

    [Fact]
    public void Where_nothing_can_be_saved_the_remedy_is_a_pin()
    {
        _pki.Write("rejected", "a file in the way");

        Assert.Contains($"own, add 'trust: {Loner.GetCertHashString(HashAlgorithmName.SHA256)}'", Verdict(Loner));
    }

    private static X509Certificate2 Make(
        string name, X509Certificate2? issuer = null, bool isAuthority = false, int days = 100)
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest($"CN={name}", key, HashAlgorithmName.SHA256);
        var hosts = new SubjectAlternativeNameBuilder();
        hosts.AddDnsName(Host);
        request.CertificateExtensions.Add(hosts.Build());
        request.CertificateExtensions.Add(new X509BasicConstraintsExtension(isAuthority, false, 0, critical: true));
        return request.Create(
            issuer?.SubjectName ?? request.SubjectName,
            X509SignatureGenerator.CreateForECDsa(issuer?.GetECDsaPrivateKey() ?? key),
            Today.AddDays(-1),
            Today.AddDays(days),
            System.Text.Encoding.ASCII.GetBytes(name)).CopyWithPrivateKey(key);
    }

    private void Put(string name, byte[] content)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(_pki.PathTo(name))!);
        File.WriteAllBytes(_pki.PathTo(name), content);
    }

    /// <summary>Why a server that shows this chain is refused; null if it is not.</summary>
    private string? Verdict(params X509Certificate2[] chain)
    {
        Exception? refusal = Record.Exception(
            () => _store.Require(ServerCertificate.Parse([.. chain.SelectMany(link => link.RawData)]), Host));
        return refusal is null ? null : Assert.IsType<UaException>(refusal).Message;
    }
}
