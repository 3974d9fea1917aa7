namespace Recond.Connectors.Payloads;

/// <summary>Reads the messages of one topic. Whatever the bytes are, the answer is data, never an exception.</summary>
internal interface IPayloadFormat
{
    /// <summary>Adds what the payload says of the tags that the format was made for.</summary>
    void Decode(ReadOnlyMemory<byte> payload, List<(string Tag, Datum Datum)> found);
}
