namespace Recond.OpcUa.Channels;

/// <summary>
/// The footer that fills an encrypted chunk up to whole blocks: its size, so many bytes of that size, and for RSA
/// keys over 2048 bits the size's high byte (OPC 10000-6, 6.7.2.5).
/// </summary>
internal static class Padding
{
    public static byte[] For(int length, int blockSize, bool isWide)
    {
        int sizeBytes = isWide ? 2 : 1;
        int size = (blockSize - ((length + sizeBytes) % blockSize)) % blockSize;
        byte[] footer = new byte[size + sizeBytes];
        Array.Fill(footer, (byte)size);
        footer[^1] = (byte)(isWide ? size >> 8 : size);
        return footer;
    }

    /// <summary>
    /// Call it only once the signature holds, or its errors would tell a forger about the plain text.
    /// </summary>
    public static ReadOnlyMemory<byte> Strip(ReadOnlyMemory<byte> padded, bool isWide)
    {
        int footer = padded.Span switch
        {
            [.., var low, var high] when isWide => (high << 8) + low + 2,
            [.., var size] => size + 1,
            _ => 1,
        };
        return footer <= padded.Length ? padded[..^footer] : throw UaException.Malformed("more padding than content");
    }
}
