using Recond.OpcUa.Encoding;

namespace Recond.OpcUa.Sessions;

/// <summary>
/// Splits one service's work into calls that the server takes. They go one after another, since some servers sum
/// their limit over all that are outstanding.
/// </summary>
internal sealed class Batcher
{
    private const int Default = 100;
    private const int Largest = 1000;

    private int _size = Default;

    /// <summary>Takes the server's own word, where 0 or none at all has been seen to mean 100.</summary>
    public void Limit(DataValue stated) =>
        _size = stated is { Status.IsGood: true, Value.Number: >= 1 and var most }
            ? (int)Math.Min(most, Largest)
            : Default;

    /// <summary>One result for each item, in order.</summary>
    public async Task<List<TResult>> RunAsync<TItem, TResult>(
        IReadOnlyList<TItem> items, Func<TItem[], Task<List<TResult>>> call)
    {
        var results = new List<TResult>(items.Count);
        while (results.Count < items.Count)
        {
            TItem[] batch = [.. items.Skip(results.Count).Take(_size)];
            try
            {
                List<TResult> answer = await call(batch);
                results.AddRange(answer.Count == batch.Length
                    ? answer
                    : throw UaException.Malformed($"{answer.Count} results for {batch.Length} operations"));
            }
            catch (UaException e) when (batch.Length > 1 && e.Status.WithoutFlags
                is StatusCode.BadTooManyOperations or StatusCode.BadRequestTooLarge
                or StatusCode.BadResponseTooLarge or StatusCode.BadEncodingLimitsExceeded)
            {
                _size = batch.Length / 2;
            }
        }

        return results;
    }
}
