namespace Recond.Commands;

internal static class ExitCode
{
    /// <summary>The command did its work, even if it found gross errors.</summary>
    public const int Done = 0;

    public const int CouldNotFinish = 1;

    public const int BadInput = 2;
}
