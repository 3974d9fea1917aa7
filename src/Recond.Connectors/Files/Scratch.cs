namespace Recond.Connectors.Files;

internal static class Scratch
{
    /// <summary>A temporary file that only this user can read, and that goes when it is closed.</summary>
    public static FileStream Create() => new(
        Path.GetTempFileName(),
        FileMode.Open,
        FileAccess.ReadWrite,
        FileShare.ReadWrite | FileShare.Delete,
        bufferSize: 4096,
        FileOptions.DeleteOnClose);
}
