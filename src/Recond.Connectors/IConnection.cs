namespace Recond.Connectors;

/// <summary>A way to another system that looks after itself: it connects, and connects again, until stopped.</summary>
public interface IConnection
{
    Link Link { get; }

    /// <summary>Keeps the link up until the token fires, then sends what is left to send and returns.</summary>
    Task RunAsync(CancellationToken stopping);
}
