namespace Recond.OpcUa.Encoding;

/// <summary>A value with its status (OPC 10000-4, 7.11). A time that is absent or no real date is null.</summary>
public readonly record struct DataValue(
    Variant Value, StatusCode Status, DateTimeOffset? SourceTime, DateTimeOffset? ServerTime);
