using Recond.Estimation.Horizons;
using Recond.Estimation.Steadiness;
using Recond.Models;

namespace Recond.Estimation.Diagnosis;

/// <summary>
/// Finds meters that scatter far more than their sigma. A restless process does that too, but it moves smoothly,
/// moves many tags, and keeps the balances.
/// </summary>
internal sealed class NoiseWatch(UnitModel model, Horizon horizon, History history, NoiseLevels noise, Faults faults)
{
    private const int Window = 48;
    private const int LongLag = 4;

    /// <summary>In sigmas: worth a look, an alarm, and the end of one.</summary>
    private const double Suspect = 2;
    private const double Noisy = 3;
    private const double Calm = 1.6;

    /// <summary>With less redundancy than this the balances would not show a meter's noise.</summary>
    private const double Checkable = 0.2;

    /// <summary>
    /// White noise scatters alike over every lag. A meter that no balance checks must do so to within this share, or
    /// it may be the process that cycles. Several lags are tried, since a cycle can pass for noise at any one.
    /// </summary>
    private const double White = 0.4;
    private const int WhiteLags = 6;

    private readonly List<int> _suspects = [];
    private long _cycle;

    public void Observe(ScoreTest test)
    {
        if (++_cycle % LongLag != 0 || history.Count <= Window)
        {
            return;
        }

        for (int k = faults.All.Count - 1; k >= 0; k--)
        {
            if (faults.All[k] is { Kind: AlarmKind.Noisy } fault && Scatter(fault.Lead.Index, LongLag) < Calm)
            {
                faults.Remove(fault);
            }
        }

        _suspects.Clear();
        foreach (int j in horizon.Meters)
        {
            if (noise.ScatterOf(j) > Suspect && horizon.Evidence.InUse[j] && model.Variables[j].Noise.IsGiven)
            {
                _suspects.Add(j);
            }
        }

        foreach (int j in _suspects.Count <= Math.Max(2, horizon.Meters.Length / 5) ? _suspects : [])
        {
            if (!faults.IsAccused(Cause.Meter(j)) && IsNoisy(j, test))
            {
                var fault = new Fault(AlarmKind.Noisy, [Cause.Meter(j)], history.Time(Onset(j)));
                double sigma = horizon.Evidence.Scatters[j];
                double scatter = sigma * Course.Scatter(age => Sigmas(age, j), Math.Max(Onset(j), 16), LongLag);
                faults.Add(fault, scatter, Sentences.Noisy(fault, model, scatter, sigma));
            }
        }
    }

    private bool IsNoisy(int j, ScoreTest test)
    {
        (double quick, double slow) = (Scatter(j, lag: 1), Scatter(j, LongLag));

        // Spikes and a quantiser's jumps leave small differences between them. Noise leaves few.
        int small = Enumerable.Range(0, Window).Count(age => !(Math.Abs(Sigmas(age, j) - Sigmas(age + 1, j)) > 1.5));
        if (!(slow > Noisy && quick > Suspect && slow < 2 * quick && 3 * small <= Window))
        {
            return false;
        }

        // The share of the meter's scatter that its score would have, were the meter to blame.
        double sigma = horizon.Evidence.Scatters[j];
        double redundancy = test.ScoreVariances[j] * sigma * sigma;
        if (test.ScoreVariances[j] * test.Scales[j] * test.Scales[j] < Checkable)
        {
            return _suspects.Count == 1
                && Enumerable.Range(2, WhiteLags - 1).All(lag => Math.Abs((Scatter(j, lag) / quick) - 1) < White);
        }

        test.RunSignature(Cause.Meter(j));
        double[] weights = [.. test.Scores.ToArray().Select(score => score / Math.Sqrt(test.ScoreVariances[j]))];
        double Score(int age) => weights.Index().Sum(w => w.Item == 0 ? 0 : w.Item * history.Reading(age, w.Index));
        return !(Course.Scatter(Score, Window, lag: 1) < 0.6 * quick * Math.Sqrt(redundancy));
    }

    private double Sigmas(int age, int j) => history.Reading(age, j) / horizon.Evidence.Scatters[j];

    private double Scatter(int j, int lag) => Course.Scatter(age => Sigmas(age, j), Window, lag);

    /// <summary>The age from which large differences outnumber small ones by the most.</summary>
    private int Onset(int j)
    {
        (int onset, int lead, int best) = (0, 0, 0);
        for (int age = 0; age + 1 < history.Count; age++)
        {
            lead += Math.Abs(Sigmas(age, j) - Sigmas(age + 1, j)) > Suspect ? 2 : -1;
            (onset, best) = lead > best ? (age, lead) : (onset, best);
        }

        return onset;
    }
}
