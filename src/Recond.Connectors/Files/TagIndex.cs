using Recond.Connectors.Files.Cells;
using Recond.Models;

namespace Recond.Connectors.Files;

/// <summary>Finds the meter that a header or a tag in a file stands for.</summary>
internal sealed class TagIndex
{
    private const int Unclear = -1;

    /// <summary>From the best kind of match to the loosest.</summary>
    private readonly (Dictionary<string, int> Meters, bool IsFolded)[] _tiers;

    public TagIndex(UnitModel model)
    {
        (int Index, Variable Item)[] meters = [.. model.Variables.Index().Where(entry => entry.Item.IsMeasured)];
        Dictionary<string, int> By(Func<Variable, string> key) => meters
            .GroupBy(meter => key(meter.Item))
            .ToDictionary(group => group.Key, group => group.Count() == 1 ? group.First().Index : Unclear);

        Count = meters.Length;
        _tiers =
        [
            (By(meter => meter.Tag), false),
            (By(meter => Labels.Fold(meter.Tag)), true),
            (By(meter => meter.Name), false),
            (By(meter => Labels.Fold(meter.Name)), true),
        ];
    }

    public int Count { get; }

    /// <summary>A looseness that is the same for a tag in any letter case.</summary>
    public static int IgnoringCase(int looseness) => looseness & ~2;

    /// <summary>The meter, how loose the match is, and the unit that the text gave; null if there is none.</summary>
    public (int Variable, int Looseness, string? Unit)? Find(string text)
    {
        // An apostrophe keeps a spreadsheet from taking a tag such as =10LAB01 for a formula.
        text = text is [Sheets.Row.Typed, ..] or ['\'', '=' or '+' or '-' or '@', ..] ? text[1..] : text;
        return text.Length is 0 or > 1000 ? null
            : Match(text) is var (variable, tier) ? (variable, 2 * tier, null)
            : Labels.SplitUnit(text) is var (name, unit) && Match(name) is var (bare, loose)
                ? (bare, (2 * loose) + 1, unit)
            : null;
    }

    private (int Variable, int Tier)? Match(string text)
    {
        string folded = Labels.Fold(text);
        for (int tier = 0; tier < _tiers.Length; tier++)
        {
            if (_tiers[tier].Meters.TryGetValue(_tiers[tier].IsFolded ? folded : text, out int meter)
                && meter != Unclear)
            {
                return (meter, tier);
            }
        }

        return null;
    }
}
