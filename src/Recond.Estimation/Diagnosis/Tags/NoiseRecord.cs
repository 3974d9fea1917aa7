using Recond.Numerics.Location;

namespace Recond.Estimation.Diagnosis.Tags;

/// <summary>
/// The readings of a meter that has turned rough, and beside each the error that the residuals gave that meter then.
/// </summary>
/// <param name="weights">Of all meters' readings, to give that error.</param>
internal sealed class NoiseRecord(DateTimeOffset since, bool wasQuiet, (int Meter, double Weight)[] weights)
{
    /// <summary>So many readings give a scatter to about a sixth.</summary>
    public const int Length = 32;

    /// <summary>The median size of a standard normal number.</summary>
    private const double MedianSize = 0.6745;

    private readonly List<double> _readings = [];
    private readonly List<double> _errors = [];

    public DateTimeOffset Since => since;

    /// <summary>Whether the meter kept to its sigma before.</summary>
    public bool WasQuiet => wasQuiet;

    /// <summary>How many readings it has taken in all.</summary>
    public int Count { get; private set; }

    public IReadOnlyList<(int Meter, double Weight)> Weights => weights;

    public void Add(double reading, ReadOnlySpan<double> unfiltered)
    {
        double error = 0;
        foreach ((int meter, double weight) in weights)
        {
            error += weight * unfiltered[meter];
        }

        _readings.Add(reading);
        _errors.Add(error);
        Count++;
        if (_readings.Count > 2 * Length)
        {
            _readings.RemoveAt(0);
            _errors.RemoveAt(0);
        }
    }

    /// <summary>The standard deviation of the readings, from the differences of those so many apart.</summary>
    public double Scatter(int lag) => DeviationOf([.. Differences(_readings, lag)]) / Math.Sqrt(2);

    /// <summary>
    /// The standard deviation of the errors. A burst of spikes reaches it less than it does differences.
    /// </summary>
    public double ErrorScatter() => DeviationOf(_errors);

    /// <summary>The share of the readings' changes that shows as error: 1 for noise, 0 if the plant moves.</summary>
    public double ShareInResiduals()
    {
        double typical = Medians.Of(Differences(_readings, lag: 1).Select(Math.Abs));
        return Medians.Of(Differences(_readings, lag: 1)
            .Zip(Differences(_errors, lag: 1))
            .Where(pair => Math.Abs(pair.First) >= typical)
            .Select(pair => pair.Second / pair.First));
    }

    /// <summary>
    /// The share of the readings' variance that the two before each cannot predict, by the Yule-Walker equations. A
    /// process that wanders or cycles leaves little, and noise leaves most.
    /// </summary>
    public double UnpredictableShare()
    {
        double centre = Medians.Of(_readings);
        double reach = 4 * Medians.Of(_readings.Select(reading => Math.Abs(reading - centre)));
        double[] clipped = [.. _readings.Select(reading => Math.Clamp(reading - centre, -reach, reach))];
        double Covariance(int lag) => clipped.Zip(clipped.Skip(lag), (a, b) => a * b).Average();

        double first = Covariance(1) / Covariance(0);
        double partial = ((Covariance(2) / Covariance(0)) - (first * first)) / (1 - (first * first));
        return Math.Max(0, 1 - (first * first)) * Math.Max(0, 1 - (partial * partial));
    }

    private static double DeviationOf(List<double> series)
    {
        double centre = Medians.Of(series);
        return Medians.Of(series.Select(value => Math.Abs(value - centre))) / MedianSize;
    }

    private static IEnumerable<double> Differences(List<double> series, int lag) =>
        series.Zip(series.Skip(lag), (earlier, later) => later - earlier);
}
