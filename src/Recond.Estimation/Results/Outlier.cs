namespace Recond.Estimation.Results;

/// <summary>A sample that lies too far from the estimate.</summary>
/// <param name="Variable">Its index among the model's variables.</param>
public readonly record struct Outlier(int Variable, DateTimeOffset Time, double Value);
