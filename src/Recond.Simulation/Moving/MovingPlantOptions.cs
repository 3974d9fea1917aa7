namespace Recond.Simulation.Moving;

/// <summary>
/// The ranges from which a <see cref="MovingPlant"/> draws its figures. Times are in seconds, and shares are from 0
/// to 1. Each feature has its own random numbers, so changing one leaves the others as they were.
/// </summary>
public sealed record MovingPlantOptions
{
    /// <summary>
    /// The plant by which detectors are compared: the middle of the ranges for wander, steps, noise and spikes, and
    /// feeds that step together. It has no damping, compression, loops or switching.
    /// </summary>
    public static MovingPlantOptions Reference { get; } = new()
    {
        Wander = Interval.Exactly(0.04),
        WanderTime = Interval.Exactly(600),
        WanderSmoothing = Interval.Exactly(30),
        StepsPerHour = Interval.Exactly(2),
        StepLag = Interval.Exactly(5),
        StepsTogether = 1,
        NoiseTime = Interval.Exactly(3),
        SpikeRate = Interval.Exactly(0.002),
        SpikeSize = Interval.Exactly(15),
        Damping = Interval.Zero,
        Compressed = 0,
        Loops = 0,
        SwitchesPerHour = Interval.Zero,
    };

    /// <summary>Perfect meters on a plant that only upsets move, for turning features on one by one.</summary>
    public static MovingPlantOptions Still { get; } = Reference with
    {
        HoldUp = Interval.Zero,
        Wander = Interval.Zero,
        StepsPerHour = Interval.Zero,
        EquationError = 0,
        GainError = 0,
        Noise = 0,
        SpikeRate = Interval.Zero,
    };

    public int Seed { get; init; } = 1;

    /// <summary>For each node that does not state its own.</summary>
    public Interval HoldUp { get; init; } = new(6, 60);

    /// <summary>The standard deviation of feeds and split fractions, as a share of their level.</summary>
    public Interval Wander { get; init; } = Interval.About(0.04);

    /// <summary>The wander's correlation time.</summary>
    public Interval WanderTime { get; init; } = Interval.About(600);

    /// <summary>The first-order lag that the wander passes through.</summary>
    public Interval WanderSmoothing { get; init; } = Interval.About(30);

    /// <summary>The mean rate of the feeds' steps, which come at random times.</summary>
    public Interval StepsPerHour { get; init; } = Interval.About(2);

    /// <summary>Where a step goes to, as a share of the design; drawn for each step.</summary>
    public Interval StepLevel { get; init; } = new(0.8, 1.2);

    /// <summary>The first-order lag that steps and changes of load pass through.</summary>
    public Interval StepLag { get; init; } = Interval.About(5);

    /// <summary>The share of steps that all feeds take together. In the others one feed steps alone.</summary>
    public double StepsTogether { get; init; } = 0.5;

    /// <summary>An equation's error stays within this multiple of its <c>accuracy</c>.</summary>
    public double EquationError { get; init; } = 1;

    /// <summary>The correlation time of that error's wandering part; drawn for each equation.</summary>
    public Interval EquationErrorTime { get; init; } = Interval.About(4 * 3600);

    /// <summary>How often a switch leaves its normal state; drawn for each switch.</summary>
    public Interval SwitchesPerHour { get; init; } = Interval.About(0.4);

    /// <summary>How long it then stays away; drawn each time.</summary>
    public Interval SwitchedTime { get; init; } = new(300, 3300);

    /// <summary>A meter's standing error is within this multiple of its <c>accuracy</c>.</summary>
    public double GainError { get; init; } = 1;

    /// <summary>A meter's noise is this multiple of its <c>sigma</c>.</summary>
    public double Noise { get; init; } = 1;

    /// <summary>The noise's correlation time; drawn for each meter.</summary>
    public Interval NoiseTime { get; init; } = Interval.About(3);

    /// <summary>The share of readings that are spikes; drawn for each meter.</summary>
    public Interval SpikeRate { get; init; } = Interval.About(0.002);

    /// <summary>In sigmas, up or down; drawn for each spike.</summary>
    public Interval SpikeSize { get; init; } = Interval.About(15);

    /// <summary>The first-order lag of a transmitter; drawn for each meter.</summary>
    public Interval Damping { get; init; } = new(1, 5);

    /// <summary>The chance that a historian compresses a meter's tag.</summary>
    public double Compressed { get; init; } = 0.25;

    /// <summary>The chance that it does so by swinging door, and not by a deadband alone.</summary>
    public double SwingingDoor { get; init; } = 0.5;

    /// <summary>In sigmas at the design point; drawn for each tag.</summary>
    public Interval Deadband { get; init; } = new(1, 3);

    /// <summary>The historian stores a value at least this often.</summary>
    public Interval LongestGap { get; init; } = Interval.About(120);

    /// <summary>The chance that a metered feed or side branch is in a control loop.</summary>
    public double Loops { get; init; } = 0.3;

    /// <summary>The time constant with which a loop brings its reading back; drawn for each loop.</summary>
    public Interval LoopTime { get; init; } = new(5, 30);
}
