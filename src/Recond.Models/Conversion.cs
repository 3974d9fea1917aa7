namespace Recond.Models;

/// <summary>How a tag's raw number becomes a reading in the variable's unit, wherever it comes from.</summary>
/// <param name="Sentinels">Raw numbers that stand for "no value", such as -9999.</param>
public sealed record Conversion(double Scale, double Offset, IReadOnlyList<double> Sentinels)
{
    /// <summary>A sentinel may have been through single precision on its way.</summary>
    private const double Rounding = 2e-7;

    public static Conversion None { get; } = new(1, 0, []);

    /// <summary>NaN for a sentinel.</summary>
    public double ToReading(double raw)
    {
        for (int k = 0; k < Sentinels.Count; k++)
        {
            if (Math.Abs(raw - Sentinels[k]) <= Rounding * Math.Abs(raw))
            {
                return double.NaN;
            }
        }

        return (raw * Scale) + Offset;
    }

    public double ToRaw(double reading) => (reading - Offset) / Scale;
}
