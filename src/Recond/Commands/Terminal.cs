namespace Recond.Commands;

/// <summary>
/// Where a command writes: results to <paramref name="Out"/>, logs and progress to <paramref name="Error"/>.
/// </summary>
/// <param name="IsInteractive">Whether a person is watching, so that live tables make sense.</param>
internal sealed record Terminal(TextWriter Out, TextWriter Error, bool IsInteractive)
{
    public static Terminal System =>
        new(Console.Out, Console.Error, !Console.IsOutputRedirected && !Console.IsErrorRedirected)
        {
            HasWatcher = !Console.IsErrorRedirected,
        };

    /// <summary>Whether a person sees <see cref="Error"/>, wherever the results go.</summary>
    public bool HasWatcher { get; init; } = IsInteractive;
}
