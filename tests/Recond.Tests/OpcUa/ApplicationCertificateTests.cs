using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Recond.OpcUa.Security;
using Recond.Testing;
using static System.Security.Cryptography.X509Certificates.X509KeyUsageFlags;

namespace Recond.Tests.OpcUa;

public sealed class ApplicationCertificateTests : IDisposable
{
    private readonly ScratchFolder _pki = new();

    private string Key => _pki.PathTo("own/recond.key");

    public void Dispose() => _pki.Dispose();

    [Fact]
    public void It_is_made_once_with_the_usages_that_servers_demand_and_a_key_for_its_owner_alone()
    {
        Directory.CreateDirectory(_pki.PathTo("own"));

        (X509Certificate2 made, string uri, string file) = Load();

        Assert.Equal(File.ReadAllBytes(file), Load().Certificate.RawData);
        Assert.Equal(made.RawData, File.ReadAllBytes(file));
        Assert.Matches("^urn:.+:recond$", uri);
        Assert.Equal(
            DigitalSignature | NonRepudiation | KeyEncipherment | DataEncipherment | KeyCertSign,
            made.Extensions.OfType<X509KeyUsageExtension>().Single().KeyUsages);
        Assert.Equal(2, made.Extensions.OfType<X509EnhancedKeyUsageExtension>().Single().EnhancedKeyUsages.Count);
        if (!OperatingSystem.IsWindows())
        {
            Assert.Equal("600", Convert.ToString((int)File.GetUnixFileMode(Key), 8));
            Assert.Equal("700", Convert.ToString((int)File.GetUnixFileMode(_pki.PathTo("own")), 8));
        }
    }

    [Fact]
    public async Task Racing_starts_all_end_up_with_the_same_one()
    {
        ApplicationCertificate[] all = await Task.WhenAll(
            Enumerable.Range(0, 4).Select(_ => Task.Factory.StartNew(Load, TaskCreationOptions.LongRunning)));

        Assert.Single(all.DistinctBy(own => own.Certificate.Thumbprint));
        Assert.Equal([_pki.PathTo("own")], Directory.GetFileSystemEntries(_pki.Root));
    }

    [Theory]
    [InlineData("garbage")]
    [InlineData("another key")]
    [InlineData("nothing")]
    public void A_key_that_cannot_be_used_is_reported_and_nothing_is_replaced(string damage)
    {
        ApplicationCertificate own = Load();
        using var other = RSA.Create(1024);
        string? text = damage switch { "garbage" => "?", "nothing" => null, _ => other.ExportPkcs8PrivateKeyPem() };
        File.Delete(Key);
        if (text is not null)
        {
            File.WriteAllText(Key, text);
        }

        Assert.Contains("remove the folder to get a new certificate", Assert.Throws<IOException>(Load).Message);
        Assert.Equal(text, File.Exists(Key) ? File.ReadAllText(Key) : null);
        Assert.Equal(own.Certificate.RawData, File.ReadAllBytes(own.File));
    }

    private ApplicationCertificate Load() => ApplicationCertificate.LoadOrCreate(_pki.Root, TimeProvider.System);
}
