namespace Recond.Simulation.Moving;

/// <summary>The range from which a figure is drawn, evenly. The default is always zero.</summary>
public readonly record struct Interval(double Low, double High)
{
    /// <summary>Turns a feature off.</summary>
    public static Interval Zero => default;

    public static Interval Exactly(double value) => new(value, value);

    /// <summary>From half the value to one and a half times it.</summary>
    public static Interval About(double value) => new(0.5 * value, 1.5 * value);
}
