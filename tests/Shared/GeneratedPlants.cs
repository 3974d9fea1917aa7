using System.Globalization;
using System.Text;

namespace Recond.Testing;

/// <summary>
/// Model files of any size, for tests and benchmarks. Nodes stand on a square grid and feed their neighbours, so the
/// factors fill in as they do for a two-dimensional mesh: more than for a real plant, which is closer to a tree.
/// </summary>
internal static class GeneratedPlants
{
    private static readonly IFormatProvider Plain = CultureInfo.InvariantCulture;

    /// <summary>
    /// A flow network with a meter of 2.5 % on every stream, and 2.5 streams a node as in the steam network.
    /// </summary>
    public static string Network(int streams, int seed = 1)
    {
        var random = new Random(seed);
        int side = (int)Math.Sqrt(streams / 2.5);
        var variables = new StringBuilder();
        var nodes = new StringBuilder();
        var inflows = new List<(string Name, double Flow)>[side, side];
        int count = 0;
        (string, double) Stream(double flow)
        {
            variables.AppendLine(Plain, $"  F{++count}: {{ nominal: {flow:R}, sigma: {0.025 * flow:R} }}");
            return ($"F{count}", flow);
        }

        // Two streams leave each node and two feed each edge of the grid; the rest are feeds and draws here and there.
        int[] extras = new int[side * side];
        for (int k = streams - (2 * side * (side + 1)); k > 0; k--)
        {
            extras[random.Next(extras.Length)]++;
        }

        for (int k = 0; k < side * side; k++)
        {
            (int row, int column) = Math.DivRem(k, side);
            int draws = Enumerable.Range(0, extras[k]).Count(_ => random.Next(2) == 0);
            int feeds = extras[k] - draws + (row == 0 ? 1 : 0) + (column == 0 ? 1 : 0);
            List<(string Name, double Flow)> ins = inflows[row, column] ?? [];
            ins.AddRange(Enumerable.Range(0, feeds).Select(_ => Stream(20 + (80 * random.NextDouble()))));
            double[] shares = [.. Enumerable.Range(0, 2 + draws).Select(_ => 0.3 + random.NextDouble())];
            (string Name, double Flow)[] outs =
                [.. shares.Select(share => Stream(ins.Sum(s => s.Flow) * share / shares.Sum()))];
            if (row + 1 < side)
            {
                (inflows[row + 1, column] ??= []).Add(outs[0]);
            }

            if (column + 1 < side)
            {
                (inflows[row, column + 1] ??= []).Add(outs[1]);
            }

            nodes.Append(Plain, $"  N{k + 1}: {{ in: [{string.Join(", ", ins.Select(s => s.Name))}], ");
            nodes.AppendLine(Plain, $"out: [{string.Join(", ", outs.Select(s => s.Name))}] }}");
        }

        return $"name: network\nvariables:\n{variables}nodes:\n{nodes}";
    }

    /// <summary>
    /// Flash drums with two feeds and two products. A stream has a flow, three fractions and a temperature, and a
    /// drum has eight equations: mass, three components, energy, one temperature and two equilibria.
    /// </summary>
    public static string Drums(int rows, int columns, double measuredShare = 0.5, int seed = 1)
    {
        var random = new Random(seed);
        var variables = new StringBuilder();
        var equations = new StringBuilder();
        string[] parts = ["F", "a", "b", "c", "T"];
        int count = 0;
        (int Id, double[] State) Stream(double[] state, bool isFeed)
        {
            count++;
            foreach ((string part, double value) in parts.Zip(state))
            {
                string meter = isFeed || random.NextDouble() < measuredShare
                    ? string.Create(Plain, $", sigma: {(part == "T" ? 0.5 : 0.02 * value):R}")
                    : "";
                variables.AppendLine(Plain, $"  {part}{count}: {{ nominal: {value:R}, min: 0{meter} }}");
            }

            return (count, state);
        }

        (int, double[]) Feed() => Stream(
            [50 + (50 * random.NextDouble()), .. Enumerable.Range(0, 3)
                .Select(_ => 0.1 + (0.2 * random.NextDouble())), 50 + (100 * random.NextDouble())],
            isFeed: true);

        (int Id, double[] State)[] fromAbove = [.. Enumerable.Range(0, columns).Select(_ => Feed())];
        for (int row = 0; row < rows; row++)
        {
            (int Id, double[] State) fromLeft = Feed();
            for (int column = 0; column < columns; column++)
            {
                ((int p, double[] x), (int q, double[] y)) = (fromLeft, fromAbove[column]);
                (double flow, double split) = (x[0] + y[0], 0.35 + (0.3 * random.NextDouble()));
                double[] k = [.. Enumerable.Range(0, 3).Select(_ => 0.7 + (0.6 * random.NextDouble()))];
                double[] liquid = [.. k.Select(
                    (ratio, i) => ((x[0] * x[i + 1]) + (y[0] * y[i + 1])) / flow / (1 - split + (split * ratio)))];
                double enthalpy =
                    ((x[0] * (x[4] + (0.001 * x[4] * x[4]))) + (y[0] * (y[4] + (0.001 * y[4] * y[4])))) / flow;
                double temperature = (Math.Sqrt(1 + (0.004 * enthalpy)) - 1) / 0.002;
                fromLeft = Stream(
                    [flow * split, .. liquid.Zip(k, (fraction, ratio) => fraction * ratio), temperature],
                    isFeed: false);
                fromAbove[column] = Stream([flow * (1 - split), .. liquid, temperature], isFeed: false);

                (int v, int l) = (fromLeft.Id, fromAbove[column].Id);
                equations.AppendLine(Plain, $"  mass{v}: F{p} + F{q} = F{v} + F{l}");
                foreach (string c in parts[1..4])
                {
                    equations.AppendLine(
                        Plain, $"  {c}-balance{v}: F{p}*{c}{p} + F{q}*{c}{q} = F{v}*{c}{v} + F{l}*{c}{l}");
                }

                equations.AppendLine(Plain, $"  energy{v}: F{p}*h(T{p}) + F{q}*h(T{q}) = F{v}*h(T{v}) + F{l}*h(T{l})");
                equations.AppendLine(Plain, $"  temperature{v}: T{v} = T{l}");
                equations.AppendLine(Plain, $"  a-equilibrium{v}: a{v} = {k[0]:R}*a{l}");
                equations.AppendLine(Plain, $"  b-equilibrium{v}: b{v} = {k[1]:R}*b{l}");
            }
        }

        return $"name: drums\nvariables:\n{variables}functions:\n  h(T): T + 0.001*T^2\nequations:\n{equations}";
    }
}
