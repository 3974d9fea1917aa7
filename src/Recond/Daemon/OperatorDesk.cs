using Recond.Daemon.Units;
using Recond.Estimation.Alarms;
using Recond.Journal;

namespace Recond.Daemon;

/// <summary>The one way in for operators' actions, from whichever side they come. Any thread may use it.</summary>
internal sealed class OperatorDesk(JournalWriter journal, TimeProvider time)
{
    public const int LongestName = 200;
    public const int LongestTarget = 1000;

    private volatile IReadOnlyDictionary<string, UnitRunner>? _runners;

    public static bool IsName(string text) => IsLine(text, LongestName);

    public void Open(IReadOnlyDictionary<string, UnitRunner> runners) => _runners = runners;

    /// <summary>Admits no more, since the journal is about to close.</summary>
    public void Close() => _runners = null;

    /// <summary>Has an action applied between two cycles of a unit, and journalled even if it is refused.</summary>
    /// <param name="via">The way it came, such as <c>mqtt</c>.</param>
    /// <returns>Why nothing was done, as a clause; null if it was.</returns>
    public async Task<string?> SubmitAsync(string unit, OperatorAction action, string via)
    {
        if (_runners is not { } runners)
        {
            return "recond is starting or stopping; try again later";
        }

        if (!journal.HasRoom)
        {
            return "too much is waiting for the journal; try again later";
        }

        var request = new ActionRecord(unit, time.GetUtcNow(), action, via);
        UnitRunner? runner = runners.GetValueOrDefault(unit);
        string? refusal = runner is null ? "the site has no such unit" : Objection(action);
        if (refusal is null && runner!.TrySubmit(request) is { } answer)
        {
            return await answer;
        }

        refusal ??= "the unit is stopping, or has too many actions waiting; try again later";
        ActionRecord refused = request with
        {
            Unit = Cut(unit, LongestName),
            Action = action with { Target = Cut(action.Target, LongestTarget), By = Cut(action.By, LongestName) },
            Refusal = refusal,
        };
        await journal.RecordAsync(new Entry(unit, [], null, refused));
        return refusal;
    }

    private static string? Objection(OperatorAction action) =>
        !IsName(action.By) ? $"'by' must name the operator, in a line of up to {LongestName} characters"
        : !IsLine(action.Target, LongestTarget) ? "'target' must be an alarm's id or a variable's name"
        : null;

    private static bool IsLine(string text, int longest) =>
        !string.IsNullOrWhiteSpace(text) && text.Length <= longest && !text.Any(char.IsControl);

    private static string Cut(string text, int longest) => text[..Math.Min(text.Length, longest)];
}
