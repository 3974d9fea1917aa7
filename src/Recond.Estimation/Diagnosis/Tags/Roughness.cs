namespace Recond.Estimation.Diagnosis.Tags;

/// <summary>The size of a tag's second differences, in its sigmas. Levels and ramps do not reach it.</summary>
internal sealed class Roughness
{
    /// <summary>The readings over which the recent roughness is averaged.</summary>
    public const int Glance = 10;

    /// <summary>The mean size of a second difference of white noise, in its standard deviations.</summary>
    private const double MeanBend = 1.95;

    /// <summary>The most sigmas that one bend counts for.</summary>
    private const double Clip = 5;

    /// <summary>The mean of the smaller of two bends of white noise, as a share of the mean of one.</summary>
    private const double MeanOfSmaller = 0.586;

    private readonly double[] _bends = new double[3];
    private int _next;
    private double _last = double.NaN;
    private double _lastChange = double.NaN;
    private int _sinceGlance;
    private RunningMean _recent = new(1, Glance);
    private RunningMean _usual;
    private RunningMean _scatter;

    /// <summary>Over the last <see cref="Glance"/> readings or so. It is about 1 for a healthy meter.</summary>
    public double Recent => _recent.Value;

    /// <summary>The same over a far longer time.</summary>
    public RunningMean Usual => _usual;

    /// <summary>The standard deviation that the newest bends suggest, in the tag's engineering unit.</summary>
    public double Scatter => _scatter.Value;

    public void Take(double reading, double sigma)
    {
        double change = reading - _last;
        double bend = Math.Abs(change - _lastChange) / MeanBend;
        _last = reading;
        _lastChange = change;
        _sinceGlance = Math.Min(_sinceGlance + 1, Glance);

        // A spike or a step makes three bends in a row, so the smaller of two that are three apart is free of it.
        double lasting = Math.Min(bend, _bends[_next]) / MeanOfSmaller;
        _bends[_next] = bend;
        _next = (_next + 1) % _bends.Length;
        if (double.IsFinite(lasting / sigma))
        {
            _recent.Add(Math.Min(lasting / sigma, Clip), Glance);
            _usual.Add(Math.Min(lasting / sigma, Clip), 30 * Glance);
            _scatter.Add(bend, Glance / 2.0);
        }
    }

    /// <summary>True once for each <see cref="Glance"/> readings.</summary>
    public bool HasNewGlance()
    {
        bool isDue = _sinceGlance == Glance;
        _sinceGlance = isDue ? 0 : _sinceGlance;
        return isDue;
    }
}
