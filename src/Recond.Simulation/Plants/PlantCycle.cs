using Recond.Models;

namespace Recond.Simulation.Plants;

/// <summary>One cycle of a simulated plant. Both lists are in the order of the model's variables.</summary>
/// <param name="Number">Counts from 1.</param>
/// <param name="Readings">NaN where there is no meter, or it gives nothing.</param>
public sealed record PlantCycle(long Number, IReadOnlyList<double> Readings, IReadOnlyList<double> Truth)
{
    /// <summary>As a share of the design load.</summary>
    public double Load { get; init; } = 1;

    /// <summary>What meters free of error would read: the truth, as late as each meter is.</summary>
    public IReadOnlyList<double> Shown { get; init; } = Truth;

    /// <summary>The readings as the plant's tags would give them, before their scale and offset.</summary>
    public double[] RawReadings(UnitModel model) =>
        [.. Readings.Select((reading, j) => model.Variables[j].Conversion.ToRaw(reading))];
}
