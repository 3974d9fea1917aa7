using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Recond.Testing;

namespace Recond.EndToEnd.Tests.Rig;

/// <summary>A private certificate authority. It writes <c>NAME.crt</c> and <c>NAME.key</c> files in PEM.</summary>
internal sealed class Authority : IDisposable
{
    private readonly ScratchFolder _folder;
    private readonly X509Certificate2 _root;
    private byte _serial;

    public Authority(ScratchFolder folder, string name)
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest($"CN={name}", key, HashAlgorithmName.SHA256);
        request.CertificateExtensions.Add(X509BasicConstraintsExtension.CreateForCertificateAuthority());
        _root = request.CreateSelfSigned(DateTimeOffset.UtcNow.AddDays(-1), DateTimeOffset.UtcNow.AddDays(1));
        _folder = folder;
        folder.Write($"{name}.crt", _root.ExportCertificatePem());
    }

    public void Issue(string name, Action<SubjectAlternativeNameBuilder> addHosts)
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest($"CN={name}", key, HashAlgorithmName.SHA256);
        var hosts = new SubjectAlternativeNameBuilder();
        addHosts(hosts);
        request.CertificateExtensions.Add(hosts.Build());
        using X509Certificate2 certificate = request.Create(_root, _root.NotBefore, _root.NotAfter, [++_serial]);
        _folder.Write($"{name}.crt", certificate.ExportCertificatePem());
        _folder.Write($"{name}.key", key.ExportPkcs8PrivateKeyPem());
    }

    public void Dispose() => _root.Dispose();
}
