namespace Recond.Connectors;

/// <summary>One word from the plant about one variable.</summary>
/// <param name="Variable">Its index in the unit's model.</param>
/// <param name="Value">NaN if the reading is bad, for whatever reason.</param>
/// <param name="Date">When it was measured, by the sender's clock; null if the sender does not say.</param>
public readonly record struct Reading(int Variable, double Value, DateTimeOffset? Date, Arrival Arrival)
{
    public bool IsGood => !double.IsNaN(Value);
}
