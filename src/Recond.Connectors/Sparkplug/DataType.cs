namespace Recond.Connectors.Sparkplug;

/// <summary>The Sparkplug types that recond knows; the numbers are those on the wire.</summary>
internal enum DataType : uint
{
    Unknown = 0,
    Int8 = 1,
    Int16 = 2,
    Int32 = 3,
    Int64 = 4,
    UInt8 = 5,
    UInt16 = 6,
    UInt32 = 7,
    UInt64 = 8,
    Float = 9,
    Double = 10,
    Boolean = 11,
    String = 12,
    Text = 14,
    Template = 19,
}
