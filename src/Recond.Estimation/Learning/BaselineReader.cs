using Recond.Models;
using Recond.Models.Files;

namespace Recond.Estimation.Learning;

/// <summary>Reads what <see cref="BaselineWriter"/> wrote, and refuses it if it no longer fits its model.</summary>
internal static class BaselineReader
{
    private const string Remedy = "run `recond learn` again";

    /// <summary>Variances are stored in single precision.</summary>
    private const double Largest = 1e19;

    /// <summary>The baseline; null, with its problems added, if it is wrong.</summary>
    public static Baseline? Read(Setting root, UnitModel model, Problems problems)
    {
        int before = problems.Count;
        if (!root.IsMapping || !root.Entries().Any(entry => entry.Key is "unit" or "meters" or "balances"))
        {
            root.Reject("this is not a baseline; name a file that `recond learn` wrote");
            return null;
        }

        Section keys = root.Section("unit", "meters", "balances");
        if (keys.Require("unit", model.Name)?.Text() is { } unit && unit != model.Name)
        {
            keys["unit"]!.Reject($"this baseline is of the unit '{unit}', and the model of '{model.Name}'; {Remedy}");
            return null;
        }

        Dictionary<string, (int, string)> meters = model.Variables.Index()
            .Where(meter => meter.Item.HasMeter)
            .ToDictionary(meter => meter.Item.Name, meter => (meter.Index, Fingerprints.OfMeter(meter.Item)));
        Dictionary<string, (int, string)> balances = Fingerprints.OfResiduals(model).Index()
            .ToDictionary(row => row.Item.Name, row => (row.Index, row.Item.Fingerprint));
        var baseline = new Baseline(
            ReadAll(keys["meters"], "meter", meters, ReadMeter),
            ReadAll(keys["balances"], "balance", balances, ReadBalance));
        return problems.Count == before ? baseline with { Fingerprint = Fingerprints.OfText(Content(root)) } : null;
    }

    private static (Section, MeterBaseline) ReadMeter(Setting entry)
    {
        Section keys = entry.Section("noise", "correlation-time", "level", "fingerprint");
        return (keys, new MeterBaseline(
            NotNegative(keys.Require("noise", "0.5")) ?? 0,
            ReadCorrelationTime(keys),
            Signed(keys.Require("level", "100")) ?? 0));
    }

    private static (Section, BalanceBaseline) ReadBalance(Setting entry)
    {
        Section keys = entry.Section(
            "imbalance", "scatter", "correlation-time", "hold-up", "hold-up-deviation", "lag", "dead-time",
            "approximation", "fingerprint");
        double scatter = NotNegative(keys.Require("scatter", "0.5")) ?? 0;
        return (keys, new BalanceBaseline(Signed(keys["imbalance"]), scatter, ReadCorrelationTime(keys))
        {
            HoldUp = Signed(keys["hold-up"]),
            HoldUpDeviation = NotNegative(keys["hold-up-deviation"]),
            Lag = NotNegative(keys["lag"]),
            DeadTime = NotNegative(keys["dead-time"]),
            Approximation = NotNegative(keys["approximation"]),
        });
    }

    /// <param name="known">The index and the fingerprint that the model has for each name.</param>
    private static Dictionary<int, TEntry> ReadAll<TEntry>(
        Setting? section,
        string kind,
        Dictionary<string, (int Index, string Fingerprint)> known,
        Func<Setting, (Section, TEntry)> read)
    {
        Dictionary<int, TEntry> entries = [];
        foreach (Setting entry in section?.Entries() ?? [])
        {
            (Section keys, TEntry learned) = read(entry);
            string? fingerprint = keys["fingerprint"]?.AsWritten;
            if (!known.TryGetValue(entry.Key, out (int Index, string Fingerprint) now))
            {
                entry.Reject($"the model has no {kind} '{entry.Key}' any more; {Remedy}");
            }
            else if (fingerprint is null)
            {
                entry.Reject($"the {kind} '{entry.Key}' has no fingerprint; {Remedy}");
            }
            else if (fingerprint != now.Fingerprint)
            {
                entry.Reject($"the model's {kind} '{entry.Key}' has changed since this was learned; {Remedy}");
            }
            else
            {
                entries[now.Index] = learned;
            }
        }

        return entries;
    }

    private static TimeSpan ReadCorrelationTime(Section keys) =>
        keys.Require("correlation-time", "3s")?.Duration(TimeSpan.Zero, BaselineWriter.LongestTime) ?? TimeSpan.Zero;

    private static double? Signed(Setting? setting)
    {
        double? number = setting?.Number();
        if (number is < -Largest or > Largest)
        {
            setting!.Reject($"{setting.AsWritten} is beyond the limit of 1e19; choose other engineering units");
        }

        return number;
    }

    private static double? NotNegative(Setting? setting)
    {
        double? number = Signed(setting);
        if (number < 0)
        {
            setting!.Reject($"{setting.AsWritten} is negative; give 0 or more");
        }

        return number;
    }

    /// <summary>What a value says, whatever its comments, layout and order.</summary>
    private static string Content(Setting setting)
    {
        if (!setting.IsMapping)
        {
            return setting.AsWritten ?? "";
        }

        IEnumerable<string> entries = setting.Entries().Select(entry => $"{entry.Key}({Content(entry)})");
        return string.Concat(entries.Order(StringComparer.Ordinal));
    }
}
