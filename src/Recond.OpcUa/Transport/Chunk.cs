namespace Recond.OpcUa.Transport;

/// <summary>One frame on the wire, whole: three letters of type, one of finality, its size and the rest.</summary>
internal readonly record struct Chunk(Memory<byte> Bytes)
{
    public const int HeaderSize = 8;
    public const byte Final = (byte)'F';
    public const byte Continued = (byte)'C';
    public const byte Aborted = (byte)'A';

    public byte Finality => Bytes.Span[3];

    public ReadOnlySpan<byte> Body => Bytes.Span[HeaderSize..];

    public bool Is(ReadOnlySpan<byte> type) => Bytes.Span.StartsWith(type);
}
