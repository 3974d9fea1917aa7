using Recond.Models.Files;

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

    /// <summary>A copy of what can be read only once; null for an ordinary file.</summary>
    public static FileStream? CopyIfPipe(string path)
    {
        using Stream source = path == "-" ? Console.OpenStandardInput() : TextFile.OpenBytes(path);
        FileStream? copy = source.CanSeek ? null : Create();
        if (copy is not null)
        {
            source.CopyTo(copy);
            copy.Flush();
        }

        return copy;
    }
}
