using Recond.Estimation.Results;
using Recond.Models;

namespace Recond.Estimation.Diagnosis;

/// <summary>What an operator is told of a fault: its alarm's id, and one plain sentence.</summary>
internal static class Sentences
{
    public static string IdOf(Fault fault, UnitModel model) => fault switch
    {
        { Causes.Count: 1 } => $"{fault.Kind.Word()}-{fault.Lead.Name(model)}",
        { Kind: AlarmKind.Frozen } => "frozen-tags",

        // The same whichever of them seems likeliest.
        _ => $"{fault.Kind.Word()}-{string.Join("-or-", Names(fault, model).Order(StringComparer.Ordinal).Take(3))}",
    };

    /// <param name="size">How much too high the lead reads, or how much it loses.</param>
    /// <param name="level">What the lead should read, or how much goes into it.</param>
    public static string Imbalance(Fault fault, UnitModel model, double size, double level)
    {
        string since = Prose.Time(fault.Since);
        if (fault.IsAmbiguous)
        {
            IEnumerable<string> causes = fault.Causes.Select(
                cause => cause.IsLeak ? $"a leak at {cause.Name(model)}" : cause.Name(model));
            return $"The balances have been off since {since} because of {Prose.List([.. causes], "or")}; "
                + "the data cannot tell which, so the values around them are uncertain.";
        }

        double percent = 100 * Math.Abs(size / level);
        bool isShare = percent < 1000 && (fault.Lead.IsLeak || !IsTemperature(fault.Lead.Unit(model)));
        string amount = Prose.Amount(Math.Abs(size), fault.Lead.Unit(model))
            + (isShare ? $" ({Prose.Number(percent, 2)} %)" : "");
        (string name, string side) = (fault.Lead.Name(model), size > 0 ? "high" : "low");
        string substituted = $"its value now comes from the {(model.Dynamics is null ? "balances" : "model")}";
        return fault.Kind switch
        {
            AlarmKind.Leak => $"{name} loses {amount} since {since}; the loss is now part of its balance.",
            AlarmKind.Drift => $"{name} has drifted {amount} {side} since {since}; {substituted}.",
            _ => $"{name} reads {amount} {side} since {since}; {substituted}.",
        };
    }

    public static string Frozen(Fault fault, UnitModel model, double value) => fault.Causes.Count > 1
        ? $"{Prose.List(Names(fault, model))} have not moved since {Prose.Time(fault.Since)}; "
            + "they are left out until they do."
        : $"{fault.Lead.Name(model)} has been stuck{At(value, fault.Lead.Unit(model))} since "
            + $"{Prose.Time(fault.Since)}; it is left out until it moves.";

    public static string Noisy(Fault fault, UnitModel model, double scatter, double sigma) =>
        $"{fault.Lead.Name(model)} scatters by {Prose.Amount(scatter, fault.Lead.Unit(model))}, "
        + $"{Prose.Number(scatter / sigma, 2)} times its sigma, since {Prose.Time(fault.Since)}; "
        + "it is left out until it calms down.";

    private static string At(double value, string? unit) =>
        double.IsNaN(value) ? "" : $" at {Prose.Number(value, 4)}{(unit is null ? "" : $" {unit}")}";

    /// <summary>A share of a temperature on a scale with an arbitrary zero means nothing.</summary>
    private static bool IsTemperature(string? unit) =>
        unit is "C" or "F" || unit?.StartsWith("deg", StringComparison.OrdinalIgnoreCase) == true || unit is ['°', ..];

    private static string[] Names(Fault fault, UnitModel model) => [.. fault.Causes.Select(cause => cause.Name(model))];
}
