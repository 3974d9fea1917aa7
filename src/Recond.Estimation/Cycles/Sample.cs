namespace Recond.Estimation.Cycles;

/// <summary>What one tag has to offer in one cycle. The default is a tag that has never been heard from.</summary>
public readonly record struct Sample(SampleState State, double Value)
{
    /// <summary>No instrument reads this much; such a number is a driver's way to say that it has none.</summary>
    public const double LargestValue = 1e30;

    public static Sample Silent => new(SampleState.Silent, double.NaN);

    public static Sample Bad => new(SampleState.Bad, double.NaN);

    public static Sample Stale => new(SampleState.Stale, double.NaN);

    public static Sample Disconnected => new(SampleState.Disconnected, double.NaN);

    public bool HasValue => State is SampleState.Fresh or SampleState.Held;

    public static Sample Fresh(double value) => new(SampleState.Fresh, value);

    public static Sample Held(double value) => new(SampleState.Held, value);
}
