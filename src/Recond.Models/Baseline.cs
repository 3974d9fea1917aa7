namespace Recond.Models;

/// <summary>What <c>recond learn</c> found a healthy plant to be like.</summary>
/// <param name="Meters">By the index of the variable.</param>
/// <param name="Balances">By the index of the balance; in a dynamic model, by the order of the sensors.</param>
public sealed record Baseline(
    IReadOnlyDictionary<int, MeterBaseline> Meters, IReadOnlyDictionary<int, BalanceBaseline> Balances)
{
    /// <summary>Differs from one baseline to another, so that a unit can tell when its own was replaced.</summary>
    public string Fingerprint { get; init; } = "";
}

/// <param name="Noise">The standard deviation of one reading, at its level.</param>
/// <param name="CorrelationTime">How long its noise lingers.</param>
/// <param name="Level">Its usual reading.</param>
public sealed record MeterBaseline(double Noise, TimeSpan CorrelationTime, double Level);

/// <summary>Null stands for what the history did not show.</summary>
/// <param name="Imbalance">What healthy offsets leave, at the meters' levels.</param>
/// <param name="Scatter">The standard deviation of the imbalance beyond the meters' noise.</param>
/// <param name="CorrelationTime">Over longer than this, that scatter averages out.</param>
public sealed record BalanceBaseline(double? Imbalance, double Scatter, TimeSpan CorrelationTime)
{
    /// <summary>In seconds, as are the next three. It is negative where the inflow follows the outflow.</summary>
    public double? HoldUp { get; init; }

    public double? HoldUpDeviation { get; init; }

    /// <summary>The balance is further off by about this times its terms' rates of change.</summary>
    public double? Lag { get; init; }

    /// <summary>One side of the balance has been seen to follow the other within this time, and not sooner.</summary>
    public double? DeadTime { get; init; }

    /// <summary>An equation is off by about this share of how far its terms are from their levels.</summary>
    public double? Approximation { get; init; }
}
