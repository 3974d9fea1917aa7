namespace Recond.Simulation.Studies;

/// <summary>How often each variable's interval held the truth. All threads count into one.</summary>
internal sealed class CoverageTally(int variables)
{
    private readonly int[] _held = new int[variables];
    private readonly int[] _missed = new int[variables];

    public void Add(int variable, bool holds) => Interlocked.Increment(ref (holds ? _held : _missed)[variable]);

    /// <summary>NaN for a variable that never had an interval.</summary>
    public double[] Shares() => [.. _held.Zip(_missed, (held, missed) => (double)held / (held + missed))];
}
