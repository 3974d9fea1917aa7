namespace Recond.Estimation.Results;

/// <summary>
/// One variable's part of a result. A number that does not exist is NaN here and null in the document.
/// </summary>
/// <param name="Sigma">The standard deviation of <paramref name="Value"/>.</param>
/// <param name="Measured">The meter's location over the horizon: the number that was reconciled.</param>
/// <param name="Reading">The meter's newest raw reading.</param>
/// <param name="Z">The size of the measurement test's statistic.</param>
public readonly record struct VariableResult(
    double Value, double Sigma, double Measured, double Reading, double Z, VariableClass Class, Quality Quality)
{
    public static VariableResult None =>
        new(double.NaN, double.NaN, double.NaN, double.NaN, double.NaN, VariableClass.Unobservable, Quality.Bad);

    /// <summary>How many of the meter's samples have been outliers since the unit started.</summary>
    public int Spikes { get; init; }
}
