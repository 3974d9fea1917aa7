namespace Recond.Simulation.Moving.Signals;

/// <summary>What a <see cref="RandomStream"/> is for. Add at the end, or every seed gives another plant.</summary>
internal enum Purpose
{
    Traits,
    HoldUp,
    Wander,
    Steps,
    Switching,
    EquationError,
    MeterTraits,
    Noise,
    Spikes,
    Network,
}
