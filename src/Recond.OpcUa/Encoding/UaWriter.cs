using System.Buffers;
using System.Numerics;

namespace Recond.OpcUa.Encoding;

/// <summary>Writes the binary encoding (OPC 10000-6, 5.2). Calls chain, so a structure reads as its fields.</summary>
internal sealed class UaWriter
{
    private readonly ArrayBufferWriter<byte> _buffer = new();

    public ReadOnlyMemory<byte> Written => _buffer.WrittenMemory;

    public UaWriter Raw(ReadOnlySpan<byte> bytes)
    {
        _buffer.Write(bytes);
        return this;
    }

    public UaWriter Byte(byte value) => Integer(value);

    public UaWriter Boolean(bool value) => Byte(value ? (byte)1 : (byte)0);

    public UaWriter UInt16(ushort value) => Integer(value);

    public UaWriter Int32(int value) => Integer(value);

    public UaWriter UInt32(uint value) => Integer(value);

    public UaWriter Double(double value) => Integer(BitConverter.DoubleToInt64Bits(value));

    public UaWriter Time(DateTimeOffset? time) => Integer(time?.ToFileTime() ?? 0);

    public UaWriter Bytes(byte[]? bytes) => bytes is null ? Int32(-1) : Int32(bytes.Length).Raw(bytes);

    public UaWriter String(string? text) => Bytes(text is null ? null : System.Text.Encoding.UTF8.GetBytes(text));

    public UaWriter EmptyArray() => Int32(0);

    public UaWriter Array<T>(IReadOnlyCollection<T> elements, Func<T, UaWriter> write)
    {
        Int32(elements.Count);
        foreach (T element in elements)
        {
            write(element);
        }

        return this;
    }

    public UaWriter NodeId(NodeId id) => id switch
    {
        { Kind: NodeIdKind.Numeric, Namespace: 0, Number: <= byte.MaxValue } => Byte(0).Byte((byte)id.Number),
        { Kind: NodeIdKind.Numeric, Namespace: <= byte.MaxValue, Number: <= ushort.MaxValue } =>
            Byte(1).Byte((byte)id.Namespace).UInt16((ushort)id.Number),
        { Kind: NodeIdKind.Numeric } => Byte(2).UInt16(id.Namespace).UInt32(id.Number),
        { Kind: NodeIdKind.Text } => Byte(3).UInt16(id.Namespace).String(id.Text),
        { Kind: NodeIdKind.Uuid } => Byte(4).UInt16(id.Namespace).Raw(Guid.Parse(id.Text!).ToByteArray()),
        _ => Byte(5).UInt16(id.Namespace).Bytes(Convert.FromBase64String(id.Text!)),
    };

    public UaWriter LocalizedText(string text) => Byte(2).String(text);

    public UaWriter NoExtensionObject() => NodeId(default).Byte(0);

    public UaWriter ExtensionObject(uint encodingId, UaWriter body) =>
        NodeId(Encoding.NodeId.Standard(encodingId)).Byte(1).Bytes(body.Written.ToArray());

    /// <summary>Writes a scalar that <see cref="Encoding.Variant.Of"/> made.</summary>
    public UaWriter Variant(Variant value)
    {
        double number = value.Number ?? throw new ArgumentException("Only numbers are written.", nameof(value));
        Byte((byte)value.Type);
        return value.Type switch
        {
            BuiltInType.Boolean or BuiltInType.SByte or BuiltInType.Byte => Byte((byte)(long)number),
            BuiltInType.Int16 or BuiltInType.UInt16 => UInt16((ushort)(long)number),
            BuiltInType.Int32 or BuiltInType.UInt32 => UInt32((uint)(long)number),
            BuiltInType.Int64 => Integer((long)number),
            BuiltInType.UInt64 => Integer((ulong)number),
            BuiltInType.Float => Int32(BitConverter.SingleToInt32Bits((float)number)),
            _ => Double(number),
        };
    }

    private UaWriter Integer<T>(T value)
        where T : IBinaryInteger<T>
    {
        _buffer.Advance(value.WriteLittleEndian(_buffer.GetSpan(sizeof(long))));
        return this;
    }
}
