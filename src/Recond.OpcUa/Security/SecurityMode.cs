namespace Recond.OpcUa.Security;

/// <summary>OPC 10000-4, 7.20.</summary>
public enum SecurityMode
{
    Invalid,
    None,
    Sign,
    SignAndEncrypt,
}
