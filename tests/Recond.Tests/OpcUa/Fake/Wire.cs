using System.Text;

namespace Recond.Tests.OpcUa.Fake;

/// <summary>The fake server's binary encoding. It shares nothing with the client's.</summary>
internal static class Wire
{
    public static readonly byte[] NoObject = [0, 0, 0];

    /// <summary>Fields one after another, each encoded by its type. Byte arrays go in as they are.</summary>
    public static byte[] Of(params object?[] fields) => [.. fields.SelectMany(field => field switch
    {
        null => BitConverter.GetBytes(-1),
        byte value => [value],
        ushort value => BitConverter.GetBytes(value),
        int value => BitConverter.GetBytes(value),
        uint value => BitConverter.GetBytes(value),
        long value => BitConverter.GetBytes(value),
        double value => BitConverter.GetBytes(value),
        string text => Sized(Encoding.UTF8.GetBytes(text)),
        _ => (byte[])field,
    })];

    public static byte[] Sized(byte[] bytes) => Of(bytes.Length, bytes);

    public static byte[] List(params byte[][] elements) => Of([elements.Length, .. elements]);

    public static byte[] Id(uint number) => Of((byte)2, (ushort)0, number);

    /// <summary>A data value that holds only a double.</summary>
    public static byte[] Number(double value) => Of((byte)1, (byte)11, value);

    /// <summary>A data value that holds only a time.</summary>
    public static byte[] Time(DateTimeOffset value) => Of((byte)1, (byte)13, value.ToFileTime());

    /// <summary>A DataChangeNotification, in its extension object.</summary>
    public static byte[] Changes(params (uint Handle, byte[] Value)[] changes) =>
        Of(Id(811), (byte)1, Sized(Of(List([.. changes.Select(change => Of(change.Handle, change.Value))]), null)));

    /// <summary>The fields of a PublishResponse. Without notifications it is a keep-alive.</summary>
    public static byte[] Publication(uint sequence, params byte[][] notifications) =>
        Of(FakeServices.SubscriptionId, null, (byte)0, sequence, 0L, List(notifications), null, null);

    /// <summary>Hex digits, with spaces and with comments from '#' to the end of the line.</summary>
    public static byte[] Hex(string text) =>
        Convert.FromHexString(string.Concat(text.Split('\n').SelectMany(line => line.Split('#')[0].Split())));

    public static BinaryReader Reader(this byte[] bytes) => new(new MemoryStream(bytes));

    public static byte[] Blob(this BinaryReader reader) => reader.ReadBytes(Math.Max(0, reader.ReadInt32()));

    public static string Text(this BinaryReader reader) => Encoding.UTF8.GetString(reader.Blob());

    public static byte[] Rest(this BinaryReader reader) => reader.ReadBytes((int)reader.BaseStream.Length);

    /// <summary>The number of a node id, or the length of one that is no number.</summary>
    public static uint Node(this BinaryReader reader)
    {
        byte form = reader.ReadByte();
        reader.ReadBytes(Math.Min((int)form, 2)); // The namespace.
        return form switch
        {
            0 => reader.ReadByte(),
            1 => reader.ReadUInt16(),
            2 => reader.ReadUInt32(),
            _ => (uint)(form == 4 ? reader.ReadBytes(16) : reader.Blob()).Length,
        };
    }
}
