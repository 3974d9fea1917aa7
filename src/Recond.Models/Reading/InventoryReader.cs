using Recond.Models.Expressions;
using Recond.Models.Files;

namespace Recond.Models.Reading;

/// <summary>Reads a node's <c>inventory</c>.</summary>
internal static class InventoryReader
{
    private static readonly TimeSpan Longest = TimeSpan.FromDays(366);

    /// <summary>The variable that a node with an inventory adds to the model; null for any other node.</summary>
    public static Variable? Accumulation(Setting node, Scope scope, IReadOnlyList<Variable> variables)
    {
        IReadOnlyList<Setting> keys = node.IsMapping ? node.Entries() : [];
        if (!keys.Any(key => key.Key == "inventory"))
        {
            return null;
        }

        string? unit = keys.Where(key => key.Key is "in" or "out")
            .SelectMany(side => side.Items())
            .Select(stream => scope.FindVariable(stream) is { } j ? variables[j].Unit : null)
            .FirstOrDefault(unit => unit is not null);
        return new Variable
        {
            Name = NameOf(node),
            Tag = NameOf(node),
            Unit = unit,
            Description = $"How fast {node.Key} fills",
            Place = node.Place,
        };
    }

    public static Inventory? Read(Setting node, Setting setting, Scope scope, IReadOnlyList<Variable> variables)
    {
        Section? keys = setting.IsMapping ? setting.Section("level", "capacity", "per", "over") : null;
        Setting? named = keys is null ? setting : keys.Require("level", "LI101");
        if (named is null || scope.FindVariable(named) is not { } level
            || scope[NameOf(node)] is not Symbol.Variable sum)
        {
            return null;
        }

        if (!(variables[level].Noise.At(variables[level].UsualLevel) > 0))
        {
            named.Reject(
                $"the slope of '{variables[level].Name}' needs a known noise; give it a sigma in its own unit");
        }

        // "t/h" says that flows are per hour, and that a level in "t" needs no capacity.
        string[] parts = variables[sum.Index].Unit?.Split('/') ?? [];
        TimeSpan? per = keys?["per"]?.Duration(TimeSpan.FromMilliseconds(1), Longest)
            ?? (parts is [_, [_, ..] time] && Durations.TryParse($"1{time}", out TimeSpan one) ? one : null);
        if (per is null)
        {
            setting.Reject(
                "the streams' unit does not say what time they are per; give one such as t/h, or add 'per: 1h'");
        }

        if (keys?["capacity"] is null && parts is [var amount, _] && variables[level].Unit is { } unit
            && unit != amount)
        {
            setting.Reject(
                $"the level is in {unit} and the streams in {amount}; add 'capacity', the {amount} in one {unit}");
        }

        double capacity = keys?["capacity"]?.Positive() ?? 1;
        TimeSpan? window = keys?["over"]?.Duration(TimeSpan.FromMilliseconds(1), Longest);
        return new Inventory(level, sum.Index, capacity * (per?.TotalSeconds ?? 1), window);
    }

    private static string NameOf(Setting node) => $"{node.Key}.accumulation";
}
