using Recond.Models.Files;

namespace Recond.Commands.Simulating;

/// <summary>Creates a file that the user has named, or says why it cannot be.</summary>
internal static class OutputFile
{
    public static StreamWriter Create(string path)
    {
        try
        {
            return File.CreateText(path);
        }
        catch (Exception e) when (e is DirectoryNotFoundException or UnauthorizedAccessException)
        {
            throw new BadInputException(
                new Place(path),
                "the file cannot be written; name one in a folder that exists and that you may write to");
        }
    }
}
