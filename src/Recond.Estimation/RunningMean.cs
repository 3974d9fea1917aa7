namespace Recond.Estimation;

/// <summary>A plain mean at first, and an exponentially weighted one once it has seen enough.</summary>
internal struct RunningMean(double value, double weight = 0)
{
    public double Value { get; private set; } = value;

    /// <summary>How many samples it rests on, those that its first value counts for included.</summary>
    public double Weight { get; private set; } = weight;

    /// <param name="memory">The most samples that it may rest on.</param>
    public void Add(double sample, double memory, double sampleWeight = 1)
    {
        Weight = Math.Min(Weight + sampleWeight, Math.Max(memory, sampleWeight));
        Value += (sample - Value) * sampleWeight / Weight;
    }
}
