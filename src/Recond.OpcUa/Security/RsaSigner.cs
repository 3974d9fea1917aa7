using System.Security.Cryptography;

namespace Recond.OpcUa.Security;

/// <summary>RSA signatures over SHA-256.</summary>
internal sealed record RsaSigner(string Uri, RSASignaturePadding Padding)
{
    public static RsaSigner Pkcs1 { get; } =
        new("http://www.w3.org/2001/04/xmldsig-more#rsa-sha256", RSASignaturePadding.Pkcs1);

    public static RsaSigner Pss { get; } =
        new("http://opcfoundation.org/UA/security/rsa-pss-sha2-256", RSASignaturePadding.Pss);

    public byte[] Sign(RSA key, ReadOnlySpan<byte> data) => key.SignData(data, HashAlgorithmName.SHA256, Padding);

    public bool Verify(RSA key, ReadOnlySpan<byte> data, ReadOnlySpan<byte> signature) =>
        key.VerifyData(data, signature, HashAlgorithmName.SHA256, Padding);
}
