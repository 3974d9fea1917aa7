namespace Recond.Estimation.Results;

/// <summary>The nodal test of one balance. Both numbers are NaN if one of its variables has no meter in use.</summary>
/// <param name="Imbalance">In minus out, or left side minus right side, at the measured values.</param>
/// <param name="Z">The size of the imbalance in its own standard deviations.</param>
public readonly record struct BalanceResult(double Imbalance, double Z);
