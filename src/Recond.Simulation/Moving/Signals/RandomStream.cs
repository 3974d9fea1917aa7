namespace Recond.Simulation.Moving.Signals;

/// <summary>
/// The random numbers of one part of a plant, which no other part draws from. It is the SplitMix64 generator, whose
/// state is one number, so a plant can have thousands.
/// </summary>
internal sealed class RandomStream(int seed, Purpose purpose, int index = 0)
{
    private const ulong Increment = 0x9E3779B97F4A7C15;

    private ulong _state = Mix(Mix(Mix((uint)seed + Increment) + (ulong)purpose) + (uint)index);
    private double _spareNormal = double.NaN;

    /// <summary>From 0 to below 1.</summary>
    public double Uniform()
    {
        _state += Increment;
        return (long)(Mix(_state) >> 11) * (1.0 / (1L << 53));
    }

    public double Within(Interval range) => range.Low + ((range.High - range.Low) * Uniform());

    /// <summary>Drawn evenly on a logarithmic scale.</summary>
    public double AcrossDecades(double low, double high) => low * Math.Pow(high / low, Uniform());

    public int Below(int count) => (int)(count * Uniform());

    public bool Chance(double share) => Uniform() < share;

    /// <summary>The seconds until the next of events that come at random; infinite if none come.</summary>
    public double Wait(double perHour) =>
        perHour > 0 ? -Math.Log(1 - Uniform()) * 3600 / perHour : double.PositiveInfinity;

    /// <summary>A standard normal number, by the polar method, which gives two at a time.</summary>
    public double Normal()
    {
        double spare = _spareNormal;
        if (!double.IsNaN(spare))
        {
            _spareNormal = double.NaN;
            return spare;
        }

        while (true)
        {
            double u = (2 * Uniform()) - 1;
            double v = (2 * Uniform()) - 1;
            double square = (u * u) + (v * v);
            if (square is > 0 and < 1)
            {
                double factor = Math.Sqrt(-2 * Math.Log(square) / square);
                _spareNormal = v * factor;
                return u * factor;
            }
        }
    }

    private static ulong Mix(ulong z)
    {
        z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
        z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
        return z ^ (z >> 31);
    }
}
