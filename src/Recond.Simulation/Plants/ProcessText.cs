using System.Globalization;
using System.Text.RegularExpressions;
using Recond.Models;
using Recond.Models.Files;

namespace Recond.Simulation.Plants;

/// <summary>
/// Leaks and loads as a command line writes them: <c>N5=10@100-200</c>, <c>80@100</c>. Wrong text gives null, with a
/// problem added at the place given.
/// </summary>
public static partial class ProcessText
{
    public const string LeakForm = "NODE[=PERCENT][@FIRST[-LAST]]";
    public const string LoadForm = "PERCENT[@FIRST[-LAST]]";

    private const string Cycles = "(@(?<first>[0-9]{1,18})(-(?<last>[0-9]{1,18}))?)?$";

    public static Leak? ParseLeak(string text, UnitModel model, Place place, Problems problems)
    {
        Match match = LeakPattern().Match(text);
        string[] nodes = [.. model.Nodes.Select(node => node.Name)];
        string name = match.Groups["node"].Value;
        string? problem = !match.Success ? $"this is not a leak; write {LeakForm}, such as N5=10@100"
            : nodes is [] ? $"unknown node '{name}'; only a balance under 'nodes' can leak"
            : !nodes.Contains(name) ? $"unknown node '{name}'; {Spelling.Hint(name, nodes)}"
            : null;
        return Read(match, problem, most: 100, place, problems) is var (share, first, last)
            ? new Leak(Array.IndexOf(nodes, name), share, first, last ?? long.MaxValue)
            : null;
    }

    public static LoadChange? ParseLoad(string text, Place place, Problems problems)
    {
        Match match = LoadPattern().Match(text);
        string? problem = match.Success ? null : $"this is not a load; write {LoadForm}, such as 80@100";
        return Read(match, problem, most: 1000, place, problems) is var (load, first, last)
            ? new LoadChange(load, first, (last ?? first) - first + 1)
            : null;
    }

    private static (double Share, long First, long? Last)? Read(
        Match match, string? problem, double most, Place place, Problems problems)
    {
        string size = match.Groups["size"].Success ? match.Groups["size"].Value : "10";
        bool isNumber =
            double.TryParse(size.TrimEnd('%'), NumberStyles.Float, CultureInfo.InvariantCulture, out double percent);
        (long first, long? last) = (FaultText.Cycle(match.Groups["first"]) ?? 1, FaultText.Cycle(match.Groups["last"]));
        problem ??= !(isNumber && percent >= 0 && percent <= most) ? $"'{size}' is not a percentage from 0 to {most}"
            : first < 1 || last < first ? FaultText.OutOfOrder
            : null;
        if (problem is null)
        {
            return (percent / 100, first, last);
        }

        problems.Add(place, problem);
        return null;
    }

    [GeneratedRegex("^(?<node>[^=@]+)(=(?<size>[^=@]+))?" + Cycles)]
    private static partial Regex LeakPattern();

    [GeneratedRegex("^(?<size>[^=@]+)" + Cycles)]
    private static partial Regex LoadPattern();
}
