using System.Globalization;

namespace Recond.Models.Files;

/// <summary>Where something stands in a user's file. A line or column of 0 is unknown.</summary>
/// <param name="Key">The path of keys that leads there, such as <c>variables.feed.sigma</c>.</param>
public readonly record struct Place(string File, long Line = 0, long Column = 0, string Key = "")
{
    /// <summary>The form that editors and terminals turn into a link: <c>file:line:column: key</c>.</summary>
    public override string ToString()
    {
        string position = (Line, Column) switch
        {
            (0, _) => File,
            (_, 0) => string.Create(CultureInfo.InvariantCulture, $"{File}:{Line}"),
            _ => string.Create(CultureInfo.InvariantCulture, $"{File}:{Line}:{Column}"),
        };
        return Key.Length == 0 ? position : $"{position}: {Key}";
    }
}
