using Recond.Models.Files;

namespace Recond.Connectors.Files.Cells;

/// <summary>Reads quality columns, where 0 is good to OPC UA and bad to classic OPC.</summary>
internal sealed class QualityWords(IReadOnlyList<string> given)
{
    private static readonly string[] Good = ["", "good", "ok", "true", "valid", "gut", "normal", "100"];

    private const int MostWords = 100;

    /// <summary>Each with the line that it first stands on.</summary>
    private readonly Dictionary<string, long> _words = [];
    private long _firstZero;
    private bool _hasOne;
    private bool _hasOtherGood;

    /// <summary>Whether a cell shows its column to be one of qualities.</summary>
    public static bool IsVerdict(string cell) =>
        Labels.Fold(cell) is not ("" or "100" or "true" or "false") and var word
        && (IsPlainlyGood(word) || IsPlainlyBad(word));

    public void Survey(string cell, long line)
    {
        string word = Labels.Fold(cell);
        _firstZero = _firstZero == 0 && word == "0" ? line : _firstZero;
        _hasOne |= word == "1";
        _hasOtherGood |= word != "" && IsPlainlyGood(word);
        _ = _words.Count < MostWords && _words.TryAdd(word, line);
    }

    /// <exception cref="BadInputException">The column leaves it open what is good.</exception>
    public void Decide(string path, Remarks remarks)
    {
        if (given.Count == 0 && _firstZero > 0 && _hasOne && !_hasOtherGood)
        {
            throw new BadInputException(
                new Place(path, _firstZero),
                "the qualities are 0 and 1, and either may mean good; say which with --good-quality");
        }

        foreach ((string word, long line) in given.Count > 0 ? [] : _words)
        {
            if (!IsGood(word) && !IsPlainlyBad(word) && !(_hasOtherGood && int.TryParse(word, out _)))
            {
                remarks.Add(
                    "unknown qualities",
                    line,
                    $"the quality {Remarks.Quote(word)} is taken as bad; if it is good, list it in --good-quality");
            }
        }
    }

    public bool IsGood(string cell) => Labels.Fold(cell) switch
    {
        var word when given.Count > 0 => given.Any(good => Labels.Fold(good) == word),
        "0" or "1" => !_hasOtherGood,
        var word => IsPlainlyGood(word),
    };

    private static bool IsPlainlyBad(string word) => BadWords.Contains(word) || word is "false" or "questionable"
        || word.StartsWith("bad", StringComparison.Ordinal) || word.StartsWith("uncertain", StringComparison.Ordinal);

    /// <summary>Classic OPC's good codes are 192 to 219, and OPC UA's names all start with the word.</summary>
    private static bool IsPlainlyGood(string word) => Good.Contains(word)
        || word.StartsWith("good", StringComparison.Ordinal)
        || (int.TryParse(word, out int code) && code is >= 192 and <= 219);
}
