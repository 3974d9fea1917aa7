using Recond.Models;

namespace Recond.Estimation.Diagnosis;

/// <summary>
/// The causes that could be mistaken for a suspect meter, with what the balances say of each and of each pair.
/// </summary>
internal sealed class Lineup
{
    private const int MostMeters = 30;
    private const int MostNodes = 14;

    /// <summary>Causes whose scores are correlated beyond this are the same to the balances.</summary>
    private const double Parallel = 0.9995;

    public Lineup(ScoreTest test, int suspect, Episode episode, Faults faults)
    {
        Causes = [.. Neighbours(test, suspect).Where(cause => !faults.IsAccused(cause))];
        (Correlations, Deviations) = (new double[Count, Count], new double[Count]);
        for (int a = 0; a < Count; a++)
        {
            test.RunSignature(Causes[a]);
            Deviations[a] = Math.Sqrt(Math.Max(0, test.ScoreOf(Causes[a])));
            for (int b = 0; b <= a; b++)
            {
                double both = Deviations[a] * Deviations[b];
                Correlations[a, b] = Correlations[b, a] = both > 0 ? test.ScoreOf(Causes[b]) / both : 0;
            }
        }

        Shifts = ScoresOf(episode.Shift, test);
        Before = ScoresOf(episode.Before, test);
    }

    public Cause[] Causes { get; }

    public int Count => Causes.Length;

    /// <summary>Of each score. A cause's size in engineering units is its standardised size over this.</summary>
    public double[] Deviations { get; }

    public double[,] Correlations { get; }

    /// <summary>The standardised scores of the episode's shift.</summary>
    public double[] Shifts { get; }

    /// <summary>And of the residuals before it.</summary>
    public double[] Before { get; }

    public bool AreTwins(int a, int b) => Math.Abs(Correlations[a, b]) > Parallel;

    private static IEnumerable<Cause> Neighbours(ScoreTest test, int suspect)
    {
        test.RunSignature(Cause.Meter(suspect));
        (double[] covariances, double[] variances) = (test.Scores.ToArray(), test.ScoreVariances.ToArray());
        double Likeness(int j) => Math.Abs(covariances[j]) / Math.Sqrt(variances[j] * variances[suspect]);
        int[] meters = [.. Enumerable.Range(0, variances.Length)
            .Where(j => variances[j] > 0 && Likeness(j) > 1e-3)
            .OrderByDescending(j => (float)Likeness(j))
            .Take(MostMeters)];

        // A leak's score has the suspect's covariance with it, which is largest at the nodes nearby.
        UnitModel model = test.At.Model;
        return [.. meters.Select(Cause.Meter), .. Enumerable.Range(0, model.Nodes.Count)
            .Select(Cause.Leak)
            .Where(leak => test.ScoreOf(leak) != 0)
            .OrderByDescending(leak => Math.Abs(test.ScoreOf(leak)) * Noise(model.Nodes[leak.Index], test))
            .Take(MostNodes)];
    }

    private static double Noise(Node node, ScoreTest test) =>
        Math.Sqrt(node.In.Concat(node.Out).Sum(j => test.Scales[j] * test.Scales[j])) is > 0 and var noise
            ? noise
            : test.At.Scaling.Variables[node.In[0]];

    private double[] ScoresOf(double[] residuals, ScoreTest test)
    {
        test.RunWithLeaks(residuals);
        return [.. Causes.Select((cause, k) => Deviations[k] > 0 ? test.ScoreOf(cause) / Deviations[k] : 0)];
    }
}
