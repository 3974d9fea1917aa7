using System.Text;

namespace Recond.Models.Files;

/// <summary>Opens a user's text file, or says in plain words why it cannot be opened.</summary>
public static class TextFile
{
    /// <summary>What the reader puts in place of bytes that are not valid in the file's encoding.</summary>
    public const char Undecodable = '\uFFFD';

    /// <summary>Opens UTF-8 text, or UTF-16 and UTF-32 text that has a byte-order mark.</summary>
    /// <exception cref="BadInputException">The file cannot be opened.</exception>
    public static StreamReader Open(string path) =>
        new(OpenBytes(path), Encoding.UTF8, detectEncodingFromByteOrderMarks: true);

    /// <exception cref="BadInputException">The file cannot be opened.</exception>
    public static Stream OpenBytes(string path)
    {
        try
        {
            // A historian or a spreadsheet may still have the file open.
            return new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new BadInputException(new Place(path), e switch
            {
                _ when Directory.Exists(path) => "this is a folder; name a file",
                FileNotFoundException or DirectoryNotFoundException => "there is no such file; check the path",
                UnauthorizedAccessException => "this user may not read the file; check its permissions",
                _ => $"the file cannot be read: {e.Message}",
            });
        }
    }
}
