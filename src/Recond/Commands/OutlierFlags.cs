using System.CommandLine;
using System.Globalization;
using Recond.Models;
using Recond.Models.Files;

namespace Recond.Commands;

/// <summary>The flags that replace a model's outlier rule.</summary>
internal sealed class OutlierFlags
{
    private readonly Option<string?> _cutoff = new("--cutoff")
    {
        Description = "Flag samples more than this many sigmas from the estimate",
    };
    private readonly Option<string?> _rule = new("--outliers")
    {
        Description = $"The outlier rule: {string.Join(", ", OutlierRule.Named.Keys)}",
    };

    public void AddTo(Command command)
    {
        command.Options.Add(_cutoff);
        command.Options.Add(_rule);
    }

    /// <summary>Null if neither flag is given.</summary>
    public OutlierRule? Rule(ParseResult parsed) => Rule(parsed.GetValue(_cutoff), parsed.GetValue(_rule));

    private OutlierRule? Rule(string? cutoff, string? rule) => (cutoff, rule?.ToLowerInvariant()) switch
    {
        (null, null) => null,
        ({ } text, null or "cutoff") =>
            double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double sigmas)
                && sigmas is > 0 and < double.PositiveInfinity
                ? new OutlierRule.Cutoff(sigmas)
                : throw new BadInputException(
                    new Place(_cutoff.Name), $"'{text}' is not a number above 0; give one such as 3.84"),
        (null, { } name) => OutlierRule.Named.GetValueOrDefault(name)
            ?? throw new BadInputException(
                new Place(_rule.Name), $"'{name}' is not known; {Spelling.Hint(name, [.. OutlierRule.Named.Keys])}"),
        _ => throw new BadInputException(
            new Place(_cutoff.Name), $"this rule has its own cutoff; give {_cutoff.Name} or {_rule.Name}"),
    };
}
