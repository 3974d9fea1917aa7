namespace Recond.Comparison;

/// <summary>Sets recond beside a peer, one Markdown row at a time, and holds their answers to each other.</summary>
internal sealed class Table(TextWriter output, TextWriter errors)
{
    /// <summary>The largest difference that counts as agreement, in <see cref="Problem.Scales"/>.</summary>
    private const double Tolerance = 1e-4;

    public bool AllAgree { get; private set; } = true;

    public void Begin()
    {
        output.WriteLine("| Problem | recond | Time | Peer | Time | Ratio | Target | Largest difference |");
        output.WriteLine("|---|---|---|---|---|---|---|---|");
    }

    public void Add(Problem problem, Run ours, Run peer, int target)
    {
        (double gap, int at) = LargestDifference(problem, ours, peer);
        double ratio = peer.Seconds / ours.Seconds;
        output.WriteLine(
            $"| {problem.Name} | {ours.Solver} | {Time(ours.Seconds)} | {peer.Solver} | {Time(peer.Seconds)} "
            + $"| {Figure(ratio)} | {target}, {(ratio >= target ? "met" : "missed")} | {gap:0e0} sigma |");
        if (gap > Tolerance)
        {
            AllAgree = false;
            (int cycle, int j) = Math.DivRem(at, problem.Scales.Length);
            errors.WriteLine(
                $"The answers differ by more than {Tolerance} sigma. In cycle {cycle} of '{problem.Name}', "
                + $"{problem.Model.Variables[j].Name} is {ours.Values[at]} by recond "
                + $"and {peer.Values[at]} by {peer.Solver}.");
        }
    }

    /// <summary>Only a variable without a meter may be unobservable. Any other lack of a number is infinite.</summary>
    private static (double Gap, int At) LargestDifference(Problem problem, Run ours, Run peer) =>
        Enumerable.Range(0, ours.Values.Length).Max(at =>
        {
            int j = at % problem.Scales.Length;
            double gap = double.IsNaN(ours.Values[at]) && !problem.Model.Variables[j].IsMeasured
                ? 0
                : Math.Abs(ours.Values[at] - peer.Values[at]) / problem.Scales[j];
            return (double.IsNaN(gap) ? double.PositiveInfinity : gap, at);
        });

    private static string Time(double seconds) =>
        seconds < 1e-3 ? $"{Figure(seconds * 1e6)} µs" : $"{Figure(seconds * 1e3)} ms";

    private static string Figure(double value) => value < 10 ? $"{value:G2}" : $"{value:F0}";
}
