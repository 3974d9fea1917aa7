namespace Recond.Simulation.Plants;

/// <summary>Noise from a real plant, one sample a cycle. At its end it starts again.</summary>
/// <param name="columns">By the name of the variable, and in its unit.</param>
public sealed class NoiseRecording(IReadOnlyDictionary<string, double[]> columns)
{
    public int Cycles { get; } = columns.Values.Min(samples => samples.Length);

    public IEnumerable<string> Variables => columns.Keys;

    /// <summary>Null for a variable that was not recorded.</summary>
    public double? At(string variable, long cycle) => columns.GetValueOrDefault(variable)?[(cycle - 1) % Cycles];
}
