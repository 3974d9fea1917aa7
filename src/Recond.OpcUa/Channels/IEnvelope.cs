using Recond.OpcUa.Transport;

namespace Recond.OpcUa.Channels;

/// <summary>
/// Puts a chunk's headers, padding, signature and encryption around its content, which is the sequence header and
/// a part of a message, and takes them off again (OPC 10000-6, 6.7.2).
/// </summary>
internal interface IEnvelope
{
    /// <summary>The most content that fits in a chunk of this size.</summary>
    int Capacity(int chunkSize);

    byte[] Seal(uint channel, byte finality, ReadOnlySpan<byte> content);

    /// <exception cref="UaException">It is not from the server, or not as the server sent it.</exception>
    ReadOnlyMemory<byte> Open(Chunk chunk);
}
