namespace Recond.Models.Expressions;

/// <summary>
/// The variables whose names are no identifiers. Written bare, <c>F-1</c> would pass for F less 1 and stream
/// <c>101</c> for a number, and the equation would be wrong without a word.
/// </summary>
internal sealed class MisreadNames
{
    private readonly HashSet<string> _names = [];
    private readonly SortedSet<int> _lengths = [];

    public void Consider(string name)
    {
        if (name is [var first, ..] && IsWordy(first) && (char.IsDigit(first) || !name.All(IsWordy)))
        {
            _names.Add(name);
            _lengths.Add(name.Length);
        }
    }

    /// <exception cref="ExpressionException">One of the names stands in the text outside backticks.</exception>
    public void RefuseIn(string text)
    {
        bool quoted = false;
        for (int i = 0; i < text.Length && _names.Count > 0; i++)
        {
            quoted ^= text[i] == '`';
            if (!quoted && StartsWord(text, i) && NameAtStartOf(text.AsSpan(i)) is { } name)
            {
                string otherwise = name.All(char.IsAsciiDigit) ? $", or {name}.0 for the number"
                    : name.Contains('-') ? ", or put spaces round a minus"
                    : "";
                throw new ExpressionException(
                    i, $"'{name}' would not be read as a name here; write `{name}` for the variable{otherwise}");
            }
        }
    }

    private static bool IsWordy(char c) => char.IsLetterOrDigit(c) || c is '_' or '.';

    private static bool StartsWord(string text, int i) => IsWordy(text[i])
        && (i == 0 || !IsWordy(text[i - 1]))
        && text.AsSpan(0, i) is not [.., (>= '0' and <= '9') or '.', 'e' or 'E', '+' or '-'];

    private string? NameAtStartOf(ReadOnlySpan<char> text)
    {
        foreach (int length in _lengths.Reverse())
        {
            bool endsWord = length == text.Length || (length < text.Length && !IsWordy(text[length]));
            if (endsWord && _names.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(text[..length], out var name))
            {
                return name;
            }
        }

        return null;
    }
}
