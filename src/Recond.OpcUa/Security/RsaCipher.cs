using System.Security.Cryptography;

namespace Recond.OpcUa.Security;

/// <summary>RSA encryption of data of any length, one block after another.</summary>
/// <param name="Overhead">The bytes of each block that its padding takes.</param>
internal sealed record RsaCipher(string Uri, RSAEncryptionPadding Padding, int Overhead)
{
    public static RsaCipher OaepSha1 { get; } =
        new("http://www.w3.org/2001/04/xmlenc#rsa-oaep", RSAEncryptionPadding.OaepSHA1, 42);

    public static RsaCipher OaepSha256 { get; } =
        new("http://opcfoundation.org/UA/security/rsa-oaep-sha2-256", RSAEncryptionPadding.OaepSHA256, 66);

    /// <summary>Obsolete. It serves only for passwords, on servers that take them in no other way.</summary>
    public static RsaCipher Pkcs1 { get; } =
        new("http://www.w3.org/2001/04/xmlenc#rsa-1_5", RSAEncryptionPadding.Pkcs1, 11);

    public static int BlockSize(RSA key) => (key.KeySize + 7) / 8;

    public int PlainBlockSize(RSA key) => BlockSize(key) - Overhead;

    public byte[] Encrypt(RSA key, byte[] plain) =>
        [.. plain.Chunk(PlainBlockSize(key)).SelectMany(block => key.Encrypt(block, Padding))];

    public byte[] Decrypt(RSA key, byte[] cipher)
    {
        try
        {
            return [.. cipher.Chunk(BlockSize(key)).SelectMany(block => key.Decrypt(block, Padding))];
        }
        catch (CryptographicException)
        {
            throw UaException.Insecure("a message cannot be decrypted");
        }
    }
}
