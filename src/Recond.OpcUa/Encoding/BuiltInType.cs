using System.Diagnostics.CodeAnalysis;

namespace Recond.OpcUa.Encoding;

/// <summary>OPC 10000-6, 5.1.2. Each number is also the id of that data type's node.</summary>
[SuppressMessage("Naming", "CA1720", Justification = "These are the standard's names.")]
public enum BuiltInType : byte
{
    Null,
    Boolean,
    SByte,
    Byte,
    Int16,
    UInt16,
    Int32,
    UInt32,
    Int64,
    UInt64,
    Float,
    Double,
    String,
    DateTime,
    Guid,
    ByteString,
    XmlElement,
    NodeId,
    ExpandedNodeId,
    StatusCode,
    QualifiedName,
    LocalizedText,
    ExtensionObject,
    DataValue,
    Variant,
    DiagnosticInfo,
}
