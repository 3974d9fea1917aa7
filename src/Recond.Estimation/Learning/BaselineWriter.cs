using System.Globalization;
using System.Text.RegularExpressions;
using Recond.Models;
using Recond.Models.Files;

namespace Recond.Estimation.Learning;

/// <summary>Writes a baseline as YAML for an engineer to review. <see cref="BaselineReader"/> reads it.</summary>
public static partial class BaselineWriter
{
    private const string Header = """
        # The healthy plant as `recond learn` found it. Amounts are in the unit of their meter or balance.
        #   noise              standard deviation of one reading, at the meter's level
        #   level              the meter's usual reading
        #   correlation-time   how long the noise or the scatter lingers before it averages out
        #   imbalance          in less out, or left side less right, that healthy meters leave at their levels
        #   scatter            standard deviation of the imbalance, beyond the meters' noise
        #   hold-up            seconds of outflow that a node holds; negative if the inflow follows the outflow
        #   hold-up-deviation  standard deviation of that figure, in seconds
        #   lag                the balance is further off by about so many seconds of its terms' change
        #   dead-time          seconds to wait for one side to follow a jump of the other
        #   approximation      an equation is off by about this share of how far its terms are from their levels
        #   fingerprint        tells whether the model still means the same by this name; leave it as it is
        """;

    /// <summary>The longest that a file can state.</summary>
    internal static readonly TimeSpan LongestTime = TimeSpan.FromDays(36_500);

    /// <summary>One line for each meter and balance, in the model's order, so that two files compare well.</summary>
    public static string ToText(UnitModel model, Baseline baseline)
    {
        (string Name, string Fingerprint)[] rows = Fingerprints.OfResiduals(model);
        string[] lines =
        [
            Header,
            $"unit: {Quote(model.Name)}",
            "meters:",
            .. baseline.Meters.OrderBy(meter => meter.Key).Select(meter => Line(
                model.Variables[meter.Key].Name, Fingerprints.OfMeter(model.Variables[meter.Key]), Keys(meter.Value))),
            "balances:",
            .. baseline.Balances.OrderBy(balance => balance.Key).Select(balance => Line(
                rows[balance.Key].Name, rows[balance.Key].Fingerprint, Keys(balance.Value))),
        ];
        return string.Join('\n', lines) + "\n";
    }

    private static (string Key, string? Text)[] Keys(MeterBaseline meter) =>
    [
        ("noise", Rough(meter.Noise)),
        ("correlation-time", Rough(meter.CorrelationTime)),
        ("level", Fine(meter.Level)),
    ];

    private static (string Key, string? Text)[] Keys(BalanceBaseline balance) =>
    [
        ("imbalance", Fine(balance.Imbalance)),
        ("scatter", Rough(balance.Scatter)),
        ("correlation-time", Rough(balance.CorrelationTime)),
        ("hold-up", Fine(balance.HoldUp)),
        ("hold-up-deviation", Rough(balance.HoldUpDeviation)),
        ("lag", Rough(balance.Lag)),
        ("dead-time", Rough(balance.DeadTime)),
        ("approximation", Rough(balance.Approximation)),
    ];

    /// <summary>The fingerprint is in quotes, or another program could take it for a number and rewrite it.</summary>
    private static string Line(string name, string fingerprint, (string Key, string? Text)[] keys)
    {
        string known = string.Concat(keys.Where(key => key.Text is not null).Select(key => $"{key.Key}: {key.Text}, "));
        return $"  {Quote(name)}: {{ {known}fingerprint: '{fingerprint}' }}";
    }

    /// <summary>For what is subtracted from a reading, where rounding would show as an error.</summary>
    private static string? Fine(double? value) => Round(value, "G6");

    /// <summary>For a spread, which no history gives to better than a part in a thousand.</summary>
    private static string? Rough(double? value) => Round(value, "G3");

    private static string Rough(TimeSpan time)
    {
        double seconds = double.Parse(Rough(time.TotalSeconds)!, CultureInfo.InvariantCulture);
        return Durations.Format(TimeSpan.FromSeconds(Math.Min(seconds, LongestTime.TotalSeconds)));
    }

    /// <summary>It is read back and written again, so that 1230 does not stand as 1.23E+03.</summary>
    private static string? Round(double? value, string format) => value is { } number && double.IsFinite(number)
        ? double.Parse(number.ToString(format, CultureInfo.InvariantCulture), CultureInfo.InvariantCulture)
            .ToString(CultureInfo.InvariantCulture)
        : null;

    private static string Quote(string name) =>
        PlainName().IsMatch(name) ? name : $"'{name.Replace("'", "''", StringComparison.Ordinal)}'";

    [GeneratedRegex(@"^(?!(null|Null|NULL)$)[\p{L}_][\w.-]*$")]
    private static partial Regex PlainName();
}
