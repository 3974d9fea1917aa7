using Recond.OpcUa.Encoding;

namespace Recond.OpcUa;

/// <summary>Whatever goes wrong with a server. The message is a clause that is fit for a log as it stands.</summary>
public sealed class UaException(StatusCode status, string message, Exception? cause = null)
    : IOException(message, cause)
{
    public StatusCode Status { get; } = status;

    /// <summary>A server's own words, cut short and on one line.</summary>
    internal static string Quote(string text) =>
        string.Concat(text.Take(300).Select(c => char.IsControl(c) ? ' ' : c)).Trim();

    internal static UaException Malformed(string what) =>
        new(StatusCode.BadDecodingError, $"the server sent a malformed message: {what}");

    internal static UaException Insecure(string what) =>
        new(StatusCode.BadSecurityChecksFailed, $"a security check failed: {what}");
}
