namespace Recond.OpcUa.Sessions;

/// <summary>The attributes of a node that are read here (OPC 10000-6, A.1).</summary>
public enum AttributeId
{
    Value = 13,
    DataType = 14,

    /// <summary>Bit 0: this user may read the value. Bit 1: and write it.</summary>
    UserAccessLevel = 18,
}
