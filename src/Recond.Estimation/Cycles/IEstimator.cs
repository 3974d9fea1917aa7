using Recond.Estimation.Alarms;
using Recond.Estimation.Diagnosis;
using Recond.Estimation.Filters;
using Recond.Estimation.Results;

namespace Recond.Estimation.Cycles;

/// <summary>The part of a unit's cycle that differs between steady-state and dynamic units.</summary>
internal interface IEstimator
{
    FaultDetector Detector { get; }

    /// <summary>Estimates from the horizon's newest snapshot, in which at least one meter has a reading.</summary>
    CycleResult Step(DateTimeOffset time, long cycle, SolverWatch solver, CancellationToken deadline);

    /// <summary>Says that a switch has changed since the last step.</summary>
    void NoteSwitches()
    {
    }

    /// <summary>A filter's states.</summary>
    SavedFilter? Save() => null;
}
