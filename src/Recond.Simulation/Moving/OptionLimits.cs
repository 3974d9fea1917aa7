using System.Runtime.CompilerServices;

namespace Recond.Simulation.Moving;

/// <summary>Refuses options that describe no plant.</summary>
internal static class OptionLimits
{
    private const double Largest = 1e9;
    private const double Day = 86_400;

    /// <exception cref="ArgumentException">A range is out of order, or a figure out of range.</exception>
    public static void Check(MovingPlantOptions options)
    {
        Check(options.HoldUp);
        Check(options.Wander, most: 1);
        Check(options.WanderTime);
        Check(options.WanderSmoothing);
        Check(options.StepsPerHour, most: 3600);
        Check(options.StepLevel);
        Check(options.StepLag);
        Check(options.StepsTogether, most: 1);
        Check(options.EquationError);
        Check(options.EquationErrorTime);
        Check(options.SwitchesPerHour, most: 3600);
        Check(options.SwitchedTime);
        Check(options.GainError);
        Check(options.Noise);
        Check(options.NoiseTime);
        Check(options.SpikeRate, most: 1);
        Check(options.SpikeSize);
        Check(options.Damping);
        Check(options.Compressed, most: 1);
        Check(options.SwingingDoor, most: 1);
        Check(options.Deadband);
        Check(options.LongestGap, most: Day);
        Check(options.Loops, most: 1);
        Check(options.LoopTime);
    }

    private static void Check(
        double value, double most = Largest, [CallerArgumentExpression(nameof(value))] string name = "") =>
        Check(Interval.Exactly(value), most, name);

    private static void Check(
        Interval range, double most = Largest, [CallerArgumentExpression(nameof(range))] string name = "")
    {
        if (!(range.Low >= 0 && range.Low <= range.High && range.High <= most))
        {
            throw new ArgumentException($"It must lie from 0 to {most}, with its low end first.", name);
        }
    }
}
