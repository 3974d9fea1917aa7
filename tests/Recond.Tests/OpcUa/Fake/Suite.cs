using System.Collections.Concurrent;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace Recond.Tests.OpcUa.Fake;

/// <summary>The fake server's cryptography for one policy (OPC 10000-7). It shares nothing with the client's.</summary>
internal sealed record Suite(string Name)
{
    public const string Prefix = "http://opcfoundation.org/UA/SecurityPolicy#";

    private static readonly ConcurrentDictionary<(string, int), Lazy<X509Certificate2>> Certificates = [];

    // Such a key takes seconds to find, so both sides share one.
    private static readonly Lazy<RSAParameters> WideKey = new(() => RSA.Create(4096).ExportParameters(true));

    public bool IsNone => Name == "None";

    private bool IsPss => Name == "Aes256_Sha256_RsaPss";

    private RSASignaturePadding Signing => IsPss ? RSASignaturePadding.Pss : RSASignaturePadding.Pkcs1;

    private RSAEncryptionPadding Encrypting => Name == "Basic128Rsa15" ? RSAEncryptionPadding.Pkcs1
        : IsPss ? RSAEncryptionPadding.OaepSHA256 : RSAEncryptionPadding.OaepSHA1;

    public static X509Certificate2 Certificate(string name, int bits = 2048) => Certificates.GetOrAdd(
        (name, bits),
        new Lazy<X509Certificate2>(() => new CertificateRequest(
                $"CN={name}",
                bits == 4096 ? RSA.Create(WideKey.Value) : RSA.Create(bits),
                HashAlgorithmName.SHA256,
                RSASignaturePadding.Pkcs1)
            .CreateSelfSigned(DateTimeOffset.UnixEpoch, DateTimeOffset.UnixEpoch.AddYears(200)))).Value;

    public static int Size(X509Certificate2 certificate) => certificate.GetRSAPublicKey()!.KeySize / 8;

    public int PlainSize(X509Certificate2 receiver) => Size(receiver) - (2 * (IsPss ? 32 : 20)) - 2;

    public byte[] Sign(X509Certificate2 sender, byte[] data) =>
        sender.GetRSAPrivateKey()!.SignData(data, HashAlgorithmName.SHA256, Signing);

    public bool Verify(X509Certificate2 sender, byte[] data, byte[] signature) =>
        sender.GetRSAPublicKey()!.VerifyData(data, signature, HashAlgorithmName.SHA256, Signing);

    public byte[] Encrypt(X509Certificate2 receiver, byte[] plain) =>
        [.. plain.Chunk(PlainSize(receiver)).SelectMany(b => receiver.GetRSAPublicKey()!.Encrypt(b, Encrypting))];

    public byte[] Decrypt(X509Certificate2 receiver, byte[] cipher) =>
        [.. cipher.Chunk(Size(receiver)).SelectMany(b => receiver.GetRSAPrivateKey()!.Decrypt(b, Encrypting))];

    public Keys Derive(byte[] secret, byte[] seed)
    {
        int keyEnd = 32 + (Name.StartsWith("Aes128", StringComparison.Ordinal) ? 16 : 32);
        (byte[] a, byte[] stream) = (seed, []);
        for (int round = 0; round < 3; round++)
        {
            a = HMACSHA256.HashData(secret, a);
            stream = Wire.Of(stream, HMACSHA256.HashData(secret, Wire.Of(a, seed)));
        }

        var aes = Aes.Create();
        aes.Key = stream[32..keyEnd];
        return new Keys(stream[..32], aes, stream[keyEnd..(keyEnd + 16)]);
    }

    internal sealed record Keys(byte[] Signing, Aes Cipher, byte[] Iv);
}
