using Recond.Estimation.Steadiness;
using Recond.Models;

namespace Recond.Estimation.Diagnosis;

/// <summary>
/// The costly test, for a meter that the screen suspects: when did it begin, is it real, which cause explains it,
/// and is it a step or a ramp? Where the evidence is not yet clear, it waits for more.
/// </summary>
internal sealed class Investigator(History history, Thresholds thresholds, MoveDetector moves, Faults faults)
{
    /// <summary>Hold-up and lags upset a steady balance for a while after the load has moved.</summary>
    private const int AfterLoadChange = 24;

    /// <summary>In chi-square, by how much a step must beat a ramp, and a ramp a step.</summary>
    private const double ForBias = 5;
    private const double ForDrift = 8;

    /// <summary>
    /// A step that took longer than this to prove is small, as a young drift is, and has had many chances to beat a
    /// ramp by luck. It must do so by twice as much.
    /// </summary>
    private const int Prompt = 16;

    /// <summary>
    /// Of the shift: what a linearisation, or a fault that is not quite steady, may leave unexplained.
    /// </summary>
    private const double Slack = 0.03;

    /// <summary>A leak moves a nonlinear unit far from where its earlier residuals were taken.</summary>
    private const double BentSlack = 0.1;

    /// <summary>In rows of the history, which has none for a cycle that stalled or failed.</summary>
    private long _sinceLoadChange = int.MaxValue;

    public void CountRow() => _sinceLoadChange = Math.Min(_sinceLoadChange + 1, moves.CyclesSinceLoadChange);

    /// <summary>The verdicts, if they are ripe.</summary>
    /// <param name="isDue">Whether it has waited long enough to say what it can.</param>
    /// <param name="isAmiss">Whether there is a material imbalance, ripe or not.</param>
    public Verdict[] Run(ScoreTest test, int suspect, double inflation, bool isDue, out bool isAmiss)
    {
        Course course = CourseOf(test, [(Cause.Meter(suspect), 1 / Math.Sqrt(test.ScoreVariances[suspect]))]);
        var episode = new Episode(history, course);

        // A meter that has turned noisy strays far by chance, before anything has learned of it.
        double scatter = Course.Scatter(
            age => history.Reading(age, suspect) / test.Scales[suspect], Math.Max(episode.Length, 8), lag: 1);
        inflation = double.MaxNumber(inflation, scatter * scatter / 1.5);

        test.Run(episode.Before);
        double before = test.Scores[suspect] / Math.Sqrt(test.ScoreVariances[suspect]);
        double level = course.Median(0, episode.Length);
        isAmiss = Math.Abs(level) > 0.85 * Thresholds.LeastLevel
            && Math.Abs(course.Median(0, Math.Min(5, history.Count)) - before) > Math.Abs(level - before) / 3;
        if (!isAmiss || !HasLasted(course, episode, before))
        {
            return [];
        }

        var lineup = new Lineup(test, suspect, episode, faults);
        var witness = new Witness(lineup, episode, test);
        Explanations Explain(double slack) =>
            new(lineup, witness, (episode.Variance * inflation) + Math.Pow(slack * (level - before), 2));
        Explanations explanations = Explain(Slack);
        if (!test.At.IsLinear && explanations.Plausible is [var first, ..]
            && first.Members.Any(k => lineup.Causes[k].IsLeak))
        {
            explanations = Explain(BentSlack);
        }

        Charge[] charges = [.. explanations.Plausible.Take(1)
            .SelectMany(best => best.Members, (best, member) => new Charge(lineup, explanations, best, member))
            .Where(charge => charge.IsNeeded)
            .OrderByDescending(charge => Math.Abs(charge.Shift))];
        Verdict?[] verdicts = Array.ConvertAll(
            charges, charge => IsProven(charge, episode, inflation)
                ? Judge(test, lineup, charge, inflation, isDue)
                : null);

        // Faults that came together are named together: with one left out, the other may have no check left.
        bool isWhole = charges.Zip(verdicts).All(
            pair => pair.Second is not null || Math.Abs(pair.First.Shift) < Math.Abs(charges[0].Shift) / 3);
        return isWhole || isDue ? [.. verdicts.OfType<Verdict>()] : [];
    }

    /// <summary>Both halves of the episode must show it, which no burst of spikes and no passing upset does.</summary>
    private bool HasLasted(Course course, Episode episode, double before)
    {
        (double newer, double older) =
            (course.Median(0, episode.Length / 2) - before, course.Median(episode.Length / 2, episode.Length) - before);
        bool followsLoad = Math.Abs(_sinceLoadChange - History.Delay - episode.Onset) <= 4
            || _sinceLoadChange <= episode.Onset;
        return episode.Onset >= (followsLoad ? AfterLoadChange : (2 * moves.LongestBurst) + 2)
            && course.Step.Length > 2 * moves.LongestBurst
            && newer / older is > 0.6 and < 4;
    }

    private bool IsProven(Charge charge, Episode episode, double inflation)
    {
        double shift = Math.Sign(charge.Level) * charge.Shift;
        bool hasChanged = shift > Math.Max(
            Thresholds.LeastShift, thresholds.Convict * Math.Sqrt(episode.Variance * inflation))
            && Math.Abs(charge.Level) > Thresholds.LeastLevel;
        return hasChanged
            || (episode.Length >= AfterLoadChange && Math.Abs(charge.Level) > thresholds.Level(
                episode.Length, inflation));
    }

    private Verdict? Judge(ScoreTest test, Lineup lineup, Charge charge, double inflation, bool isDue)
    {
        Course course = CourseOf(test, charge.Weights);
        double forStep = (course.Step.Explained - course.Ramp.Explained)
            / ((ColouredNoise.Redundancy * inflation) + (Math.Pow(Slack * charge.Shift, 2) * course.Step.Length));
        List<Cause> causes = [.. charge.Suspects.Select(k => lineup.Causes[k])];
        bool isLeak = causes.TrueForAll(cause => cause.IsLeak);
        double forBias = course.Step.Length > Prompt ? 2 * ForBias : ForBias;
        bool isClear = (isLeak || forStep > forBias || forStep < -ForDrift)
            && charge.Suspects.All(k => lineup.AreTwins(k, charge.Suspects[0]));
        if (!isClear && !isDue)
        {
            return null;
        }

        AlarmKind kind = isLeak ? AlarmKind.Leak
            : causes.Exists(cause => cause.IsLeak) ? AlarmKind.Imbalance
            : forStep >= 0 ? AlarmKind.Bias
            : AlarmKind.Drift;
        double now = course.Median(0, forStep >= 0 ? course.Step.Length : Math.Min(8, history.Count));
        return new Verdict(
            kind,
            causes,
            now * charge.UnitSize,
            forStep >= 0 ? course.Step.Length : course.Ramp.Length,
            (charge.Level - charge.Shift) * charge.UnitSize,
            charge.UnitSize);
    }

    /// <summary>The course of a weighted sum of causes' scores.</summary>
    private Course CourseOf(ScoreTest test, IEnumerable<(Cause Cause, double Weight)> terms)
    {
        double[] weights = new double[history.Baseline.Length];
        foreach ((Cause cause, double weight) in terms)
        {
            test.RunSignature(cause);
            for (int j = 0; j < weights.Length; j++)
            {
                weights[j] += weight * test.Scores[j];
            }
        }

        return new Course(history, weights);
    }
}
