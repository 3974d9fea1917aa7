using Recond.OpcUa.Encoding;

namespace Recond.OpcUa.Channels;

internal static class Deadline
{
    /// <summary>
    /// Gives work so much time, after which it fails as the server's fault and not as a cancellation.
    /// </summary>
    public static async Task<T> RunAsync<T>(
        Func<CancellationToken, Task<T>> work, TimeSpan patience, TimeProvider time, CancellationToken cancellation)
    {
        using var deadline = new CancellationTokenSource(patience, time);
        using var either = CancellationTokenSource.CreateLinkedTokenSource(deadline.Token, cancellation);
        try
        {
            return await work(either.Token);
        }
        catch (OperationCanceledException e) when (!cancellation.IsCancellationRequested)
        {
            throw new UaException(StatusCode.BadNoCommunication, "it does not answer", e);
        }
    }
}
