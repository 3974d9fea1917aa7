using Recond.Estimation.Alarms;
using Recond.Estimation.Filters;
using Recond.Estimation.Results;

namespace Recond.Estimation.Cycles;

/// <summary>The part of a unit's cycle that differs between steady-state and dynamic units.</summary>
internal interface IEstimator
{
    /// <summary>Estimates from the horizon's newest snapshot, in which at least one meter is in use.</summary>
    CycleResult Step(DateTimeOffset time, long cycle, SolverWatch solver, CancellationToken deadline);

    /// <summary>What it has learned that the next few cycles could not tell it again.</summary>
    SavedFilter? Save() => null;
}
