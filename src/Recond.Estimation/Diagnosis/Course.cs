using Recond.Numerics.Location;

namespace Recond.Estimation.Diagnosis;

/// <summary>
/// How a score has gone over time, as the best step and the best ramp from a level start. It tells when a fault
/// began, and a bias from a drift.
/// </summary>
internal sealed class Course
{
    /// <summary>A shorter departure is a burst of spikes.</summary>
    private const int Shortest = 3;

    /// <summary>
    /// Without a baseline the level before is taken as 0, with the weight of the offsets that it may have.
    /// </summary>
    private const double LeastPrior = 4;

    /// <summary>A baseline counts for no more, since offsets wander too.</summary>
    private const double MostPrior = 200;

    private readonly double[] _scores;
    private readonly double _before;

    /// <param name="weights">Of the residuals, to give the score.</param>
    public Course(History history, ReadOnlySpan<double> weights)
    {
        _scores = new double[history.Count];
        for (int age = 0; age < _scores.Length; age++)
        {
            ReadOnlySpan<float> residuals = history.Residuals(age);
            double sum = 0;
            for (int j = 0; j < weights.Length; j++)
            {
                sum += weights[j] * residuals[j];
            }

            _scores[age] = sum;
        }

        Prior = Math.Clamp(history.BaselineCount, LeastPrior, MostPrior);
        for (int j = 0; j < weights.Length && history.BaselineCount > LeastPrior; j++)
        {
            _before += weights[j] * history.Baseline[j];
        }

        HasBaseline = history.BaselineCount > LeastPrior;
        Step = Best(_scores.Length, (age, length) => age < length ? 1 : 0);
        Ramp = Best(HasBaseline ? 4 * _scores.Length : _scores.Length, (age, length) => Math.Max(0, length - age));
    }

    public bool HasBaseline { get; }

    /// <summary>How many cycles the level before the history counts for.</summary>
    public double Prior { get; }

    /// <summary>How many cycles ago the best step came, and the sum of squares that it explains.</summary>
    public (int Length, double Explained) Step { get; }

    /// <summary>The same of the best ramp, which may have begun before the history.</summary>
    public (int Length, double Explained) Ramp { get; }

    public double Median(int from, int to) => Medians.Of(_scores[from..to]);

    /// <summary>A series' scatter over its newest cycles, from the differences of those so many apart.</summary>
    public static double Scatter(Func<int, double> series, int cycles, int lag)
    {
        // The median size of the difference of two standard normal numbers.
        const double normal = 0.954;
        return Medians.Of(Enumerable.Range(0, cycles - lag)
            .Select(age => Math.Abs(series(age) - series(age + lag)))) / normal;
    }

    /// <summary>Regression on a shape and a constant, for each length that the shape may have.</summary>
    private (int Length, double Explained) Best(int longest, Func<int, int, double> shape)
    {
        double count = _scores.Length + Prior;
        double mean = (_scores.Sum() + (Prior * _before)) / count;
        (int Length, double Explained) best = (Shortest, 0);
        for (int length = Shortest; length <= longest; length += length < _scores.Length ? 1 : 16)
        {
            (double sum, double squares, double product) = (0, 0, 0);
            for (int age = 0; age < Math.Min(length, _scores.Length); age++)
            {
                double x = shape(age, length);
                (sum, squares, product) = (sum + x, squares + (x * x), product + (x * (_scores[age] - mean)));
            }

            double explained = product * product / (squares - (sum * sum / count));
            best = explained > best.Explained ? (length, explained) : best;
        }

        return best;
    }
}
