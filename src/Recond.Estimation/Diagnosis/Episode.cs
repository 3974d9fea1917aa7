using Recond.Estimation.Steadiness;
using Recond.Numerics.Location;

namespace Recond.Estimation.Diagnosis;

/// <summary>The cycles that show a fault, set against those before it.</summary>
internal sealed class Episode
{
    /// <summary>
    /// The readings before a fault are taken over so many cycles, and no fewer than a quarter of them.
    /// </summary>
    private const int Earlier = 24;

    private readonly History _history;

    public Episode(History history, Course course)
    {
        _history = history;
        bool isRamp = course.Ramp.Explained > course.Step.Explained;
        Onset = Math.Min(isRamp ? course.Ramp.Length : course.Step.Length, history.Count);

        // The start of a ramp adds more noise than signal.
        Length = isRamp ? Math.Min(Onset, Math.Max(8, 2 * Onset / 3)) : Onset;
        (Shift, Before) = (new double[history.Baseline.Length], new double[history.Baseline.Length]);
        history.Mean(0, Length, Shift);
        history.Mean(Onset, history.Count, Before);
        double rows = history.Count - Onset;
        for (int j = 0; j < Shift.Length; j++)
        {
            double baseline = course.HasBaseline ? history.Baseline[j] : 0;
            Before[j] = ((rows * Before[j]) + (course.Prior * baseline)) / (rows + course.Prior);
            Shift[j] -= Before[j];
        }

        // The baseline's newest rows are those before the onset, and must not count twice.
        Variance = ColouredNoise.VarianceOfMean(Length)
            + ColouredNoise.VarianceOfMean(course.HasBaseline ? Math.Max(rows, course.Prior) : rows + course.Prior);
    }

    /// <summary>How many cycles ago it began, as far as the history goes.</summary>
    public int Onset { get; }

    /// <summary>How many of the newest cycles stand for it.</summary>
    public int Length { get; }

    /// <summary>The mean residuals before it.</summary>
    public double[] Before { get; }

    /// <summary>By how much they have changed.</summary>
    public double[] Shift { get; }

    /// <summary>Of each entry of <see cref="Shift"/>, in units of its scale squared.</summary>
    public double Variance { get; }

    /// <summary>
    /// The variance of the change in a meter's readings, in the same units. Medians cost a half more.
    /// </summary>
    public double ReadingVariance =>
        1.5 * (ColouredNoise.VarianceOfMean(Length) + ColouredNoise.VarianceOfMean(EarlierRows));

    private int EarlierRows => Math.Min(Earlier, _history.Count - Onset);

    /// <summary>A meter's own readings before and since; NaN where the history does not reach.</summary>
    public (double Before, double Since) Readings(int meter) =>
        (Median(meter, Onset, EarlierRows >= Earlier / 4 ? EarlierRows : 0), Median(meter, 0, Length));

    private double Median(int meter, int from, int count) =>
        Medians.Of(Enumerable.Range(from, count).Select(age => (double)_history.Reading(age, meter)));
}
