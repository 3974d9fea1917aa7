using Recond.OpcUa.Encoding;

namespace Recond.OpcUa.Subscriptions;

/// <summary>A node's value, to be watched.</summary>
/// <param name="Handle">The caller's name for it, which its changes come with. Any but <c>int.MaxValue</c>.</param>
public sealed record MonitoredItem(uint Handle, NodeId Node, TimeSpan SamplingInterval);

/// <summary>What the server made of an item.</summary>
public sealed record MonitoringResult(StatusCode Status, TimeSpan SamplingInterval, uint QueueSize);

public readonly record struct ValueChange(uint Handle, DataValue Value);
