using Recond.Simulation.Moving.Signals;

namespace Recond.Simulation.Moving;

/// <summary>What was drawn for a plant as a whole. <see cref="MovingPlantOptions"/> says what each is.</summary>
public sealed record ProcessTraits(
    double Wander, double WanderTime, double WanderSmoothing, double StepsPerHour, double StepLag, double LongestGap)
{
    internal static ProcessTraits Draw(MovingPlantOptions options)
    {
        var random = new RandomStream(options.Seed, Purpose.Traits);
        return new ProcessTraits(
            random.Within(options.Wander),
            random.Within(options.WanderTime),
            random.Within(options.WanderSmoothing),
            random.Within(options.StepsPerHour),
            random.Within(options.StepLag),
            random.Within(options.LongestGap));
    }

    /// <summary>The wander of one variable, with a variance of 1.</summary>
    internal Wander WanderOf(int variable, int seed) =>
        new(new RandomStream(seed, Purpose.Wander, variable), WanderTime, WanderSmoothing);
}
