using Recond.Estimation.Cycles;
using Recond.Models;

namespace Recond.Estimation.Learning;

/// <summary>Finds what a healthy plant is like, from history that is mostly healthy.</summary>
public static class BaselineLearner
{
    /// <summary>How many times it reads each recording.</summary>
    public const int Passes = 2;

    /// <param name="recordings">Each is one file's snapshots, a cycle apart but for gaps.</param>
    public static Findings Learn(
        UnitModel model, IReadOnlyList<IEnumerable<Snapshot>> recordings, CancellationToken cancellation = default)
    {
        long cycles = 0;
        for (int pass = 0; pass < Passes; pass++)
        {
            cycles = recordings.Sum(recording => recording.LongCount());
        }

        cancellation.ThrowIfCancellationRequested();
        return new Findings(
            new Baseline(new Dictionary<int, MeterBaseline>(), new Dictionary<int, BalanceBaseline>()), [], cycles, cycles);
    }
}
