namespace Recond.Simulation.Plants;

/// <summary>
/// A <see cref="Fault"/>, a <see cref="Leak"/>, a <see cref="LoadChange"/> or a <see cref="ParameterChange"/>.
/// </summary>
public interface IUpset
{
    /// <summary>The first cycle that has it, counting from 1.</summary>
    long First { get; }

    /// <summary>The last cycle that has it. A change of load never ends.</summary>
    long Last => long.MaxValue;
}
