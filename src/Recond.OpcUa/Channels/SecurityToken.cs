using Recond.OpcUa.Encoding;
using Recond.OpcUa.Security;
using Recond.OpcUa.Transport;

namespace Recond.OpcUa.Channels;

/// <summary>The envelope of all other messages, with keys that last for a time.</summary>
internal sealed class SecurityToken : IEnvelope
{
    private const int ClearSize = Chunk.HeaderSize + (2 * sizeof(uint));

    private readonly SymmetricKeys? _sending;
    private readonly SymmetricKeys? _receiving;
    private readonly bool _encrypts;

    public SecurityToken(ChannelSecurity? security, byte[] ownNonce, byte[] serverNonce)
    {
        if (security is null)
        {
            return;
        }

        // Our own nonce sent back would give both directions the same keys.
        if (serverNonce.Length < SecurityPolicy.NonceSize || serverNonce.AsSpan().SequenceEqual(ownNonce))
        {
            throw UaException.Insecure("the server's nonce is too short, or not its own");
        }

        _sending = new SymmetricKeys(security.Policy, ownNonce, serverNonce);
        _receiving = new SymmetricKeys(security.Policy, serverNonce, ownNonce);
        _encrypts = security.Mode == SecurityMode.SignAndEncrypt;
    }

    public required uint Id { get; init; }

    public required TimeSpan Lifetime { get; init; }

    /// <summary>By the monotonic clock.</summary>
    public required long Issued { get; init; }

    private int SignatureSize => _sending is null ? 0 : SymmetricKeys.SignatureSize;

    public int Capacity(int chunkSize) => _encrypts
        ? ((chunkSize - ClearSize) / SymmetricKeys.BlockSize * SymmetricKeys.BlockSize) - SignatureSize - 1
        : chunkSize - ClearSize - SignatureSize;

    public byte[] Seal(uint channel, byte finality, ReadOnlySpan<byte> content) =>
        Seal("MSG"u8, channel, finality, content);

    public byte[] Seal(ReadOnlySpan<byte> type, uint channel, byte finality, ReadOnlySpan<byte> content)
    {
        byte[] padding = _encrypts ? Padding.For(content.Length + SignatureSize, SymmetricKeys.BlockSize, false) : [];
        byte[] chunk = new byte[ClearSize + content.Length + padding.Length + SignatureSize];
        new UaWriter().Raw(type).Byte(finality).Int32(chunk.Length).UInt32(channel).UInt32(Id)
            .Raw(content).Raw(padding).Written.CopyTo(chunk);
        _sending?.Sign(chunk);
        if (_encrypts)
        {
            _sending!.Encrypt(chunk.AsSpan(ClearSize));
        }

        return chunk;
    }

    public ReadOnlyMemory<byte> Open(Chunk chunk)
    {
        Memory<byte> body = chunk.Bytes[ClearSize..];
        if (body.Length < SignatureSize || (_encrypts && body.Length % SymmetricKeys.BlockSize != 0))
        {
            throw UaException.Insecure("a message is cut short");
        }

        if (_encrypts)
        {
            _receiving!.Decrypt(body.Span);
        }

        if (_receiving?.Verify(chunk.Bytes.Span) == false)
        {
            throw UaException.Insecure("a message's signature is wrong");
        }

        return _encrypts ? Padding.Strip(body[..^SignatureSize], isWide: false) : body[..^SignatureSize];
    }
}
