namespace Recond.Simulation.Plants;

/// <summary>A load that goes to a new level now and then, half the time by a step and half by a ramp.</summary>
internal sealed class RandomLoad(PlantOptions options, Random random)
{
    private const int ShortestRamp = 20;
    private const int LongestRamp = 100;

    private LoadChange _change = new(1);
    private double _before = 1;
    private long _next = Wait(options, random);

    /// <summary>Call it once for each cycle, in order.</summary>
    public double At(long cycle)
    {
        if (cycle > _next)
        {
            _before = _change.At(cycle - 1, _before);
            double load = 1 + (options.LoadSwing * ((2 * random.NextDouble()) - 1));
            _change = new LoadChange(load, cycle, random.Next(2) == 0 ? 1 : random.Next(ShortestRamp, LongestRamp + 1));
            _next += Wait(options, random);
        }

        return _change.At(cycle, _before);
    }

    private static long Wait(PlantOptions options, Random random) =>
        (long)Math.Ceiling(options.LoadInterval * (0.5 + random.NextDouble()));
}
