namespace Recond.Simulation.Moving.Signals;

/// <summary>
/// One tick h of the first-order lag T dy/dt = u - y. It is exact for an input that runs straight from tick to tick:
/// y1 = a y0 + (1 - a - c) u0 + c u1, with a = exp(-h/T) and c = 1 - (1 - a) T/h. No weight is negative, so it is
/// stable and never overshoots, however short T is.
/// </summary>
internal readonly struct Lag
{
    /// <summary>Below this h/T, the formula for c has lost too many digits and its limit is used.</summary>
    private const double Slow = 1e-5;

    public Lag(double time, double tick)
    {
        double ratio = tick / time;
        Memory = Math.Exp(-ratio);
        Directness = ratio < Slow ? ratio / 2 : 1 - ((1 - Memory) / ratio);
    }

    /// <summary>The output is the input.</summary>
    public static Lag None { get; } = new(time: 0, tick: 1);

    /// <summary>The share of the output that is left after a tick: a.</summary>
    public double Memory { get; }

    /// <summary>The weight of the new input: c.</summary>
    public double Directness { get; }

    /// <summary>The part of the new output that the past has settled.</summary>
    public double Carried(double lastOutput, double lastInput) =>
        (Memory * lastOutput) + ((1 - Memory - Directness) * lastInput);

    public double Next(double lastOutput, double lastInput, double input) =>
        Carried(lastOutput, lastInput) + (Directness * input);

    /// <summary>The new output for an input that is level through the tick.</summary>
    public double Approach(double lastOutput, double input) => input + (Memory * (lastOutput - input));
}
