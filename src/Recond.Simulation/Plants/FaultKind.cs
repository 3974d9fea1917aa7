namespace Recond.Simulation.Plants;

/// <summary>The ways in which a simulated meter fails.</summary>
public enum FaultKind
{
    /// <summary>It reads high by the fault's size, in sigmas; low if that is negative.</summary>
    Bias,

    /// <summary>Its error grows by the fault's size, in sigmas, each cycle.</summary>
    Drift,

    /// <summary>It repeats its last reading.</summary>
    Frozen,

    /// <summary>Its noise is multiplied by the fault's size.</summary>
    Noisy,

    /// <summary>It gives no reading.</summary>
    Missing,

    /// <summary>It reads high by the fault's size, in percent of the true value; low if that is negative.</summary>
    Gain,
}
