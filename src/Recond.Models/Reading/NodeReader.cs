using Recond.Models.Equations;
using Recond.Models.Expressions;
using Recond.Models.Files;

namespace Recond.Models.Reading;

/// <summary>Reads the streams of one entry of <c>nodes</c>.</summary>
internal static class NodeReader
{
    /// <summary>Null if a stream is missing or unknown: what is left would seem to contradict other balances.</summary>
    public static Node? Read(Setting entry, Section keys, Scope scope, IReadOnlyList<Variable> variables)
    {
        var seen = new HashSet<int>();
        bool isWhole = true;
        var node = new Node(entry.Key, Streams("in"), Streams("out"));

        Variable[] oneOfEachUnit = [.. seen
            .Select(stream => variables[stream])
            .Where(variable => variable.Unit is not null)
            .DistinctBy(variable => variable.Unit)];
        if (oneOfEachUnit.Length > 1)
        {
            string units = string.Join(", ", oneOfEachUnit.Select(variable => $"{variable.Name} in {variable.Unit}"));
            entry.Reject($"its streams are in different units ({units}); " +
                "give them one unit, or write the balance as an equation with the conversion factor");
        }

        return isWhole ? node : null;

        List<int> Streams(string side)
        {
            Setting? list = keys.Require(side, "[a, b]");
            IReadOnlyList<Setting> items = list?.Items() ?? [];
            if (list is { IsMapping: false } && items.Count == 0)
            {
                list.Reject("no stream is listed, which would force the other side to zero; list at least one");
            }

            List<int> streams = [];
            foreach (Setting item in items)
            {
                if (scope.FindVariable(item) is not { } stream)
                {
                    continue;
                }

                if (seen.Add(stream))
                {
                    streams.Add(stream);
                }
                else
                {
                    item.Reject($"duplicate stream '{variables[stream].Name}' in this node; list it once");
                }
            }

            isWhole &= streams.Count > 0 && streams.Count == items.Count;
            return streams;
        }
    }

    /// <summary>In minus out.</summary>
    public static Formula Balance(Node node) =>
        new([.. node.In, .. node.Out], [.. node.In.Select(_ => 1.0), .. node.Out.Select(_ => -1.0)], Constant: 0);
}
