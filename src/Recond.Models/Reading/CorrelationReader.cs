using Recond.Models.Expressions;
using Recond.Models.Files;

namespace Recond.Models.Reading;

/// <summary>Reads <c>correlations</c>.</summary>
internal static class CorrelationReader
{
    public static List<Correlation> Read(Setting? list, Scope scope, IReadOnlyList<Variable> variables)
    {
        List<Correlation> correlations = [];
        HashSet<(int, int)> pairs = [];
        IReadOnlyList<Setting> entries = list?.Items() ?? [];

        // A lone correlation may stand without a list around it.
        foreach (Setting entry in entries is [{ IsList: false, IsMapping: false }, ..] ? [list!] : entries)
        {
            if (entry.Items() is not [var first, var second, var third])
            {
                entry.Reject("a correlation is two meters and a coefficient, as in [feed, steam, 0.2]");
                continue;
            }

            if ((Meter(first), Meter(second), third.Number()) is not ({ } a, { } b, { } coefficient))
            {
                continue;
            }

            if (Math.Abs(coefficient) >= 1)
            {
                third.Reject(
                    "a coefficient lies strictly between -1 and 1; for two copies of one signal keep one meter");
            }
            else if (a == b || !pairs.Add((Math.Min(a, b), Math.Max(a, b))))
            {
                entry.Reject(a == b ? "it names one meter twice; name two" : "duplicate pair; give each pair once");
            }
            else
            {
                correlations.Add(new Correlation(a, b, coefficient, entry.Place));
            }
        }

        return correlations;

        int? Meter(Setting name)
        {
            int? index = scope.FindVariable(name);
            if (index is { } found && !variables[found].IsMeasured)
            {
                name.Reject(
                    $"'{variables[found].Name}' is unmeasured, so it has no error to correlate; give it a sigma");
                return null;
            }

            return index;
        }
    }
}
