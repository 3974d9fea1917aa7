namespace Recond.Connectors;

/// <summary>A connection could not be made or was lost. The message is fit for a log as it stands.</summary>
public sealed class LinkException(string message, Exception? cause = null) : IOException(message, cause)
{
    /// <summary>How long to leave the peer alone, where trying again at the usual pace would do harm.</summary>
    public TimeSpan? RetryAfter { get; init; }
}
