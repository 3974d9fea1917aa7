using Recond.Models;

namespace Recond.Estimation.Cycles;

/// <summary>When a unit hands out its state although no alarm has changed, so that a crash loses little.</summary>
internal sealed class SavingSchedule(UnitModel model, TimeScales times)
{
    private const double FilterSeconds = 10;

    /// <summary>What is learned changes slowly, and a large unit's takes long to store.</summary>
    private const double LearningSeconds = 60;
    private const double SecondsPerVariable = 0.01;

    private readonly int _filterCycles = (int)Math.Ceiling(FilterSeconds / times.CycleSeconds);
    private readonly int _learningCycles =
        times.Cycles(Math.Max(LearningSeconds, SecondsPerVariable * model.Variables.Count), fewest: 2 * times.Patience);

    public bool IsFilterDue(long cycle) => model.Dynamics is not null && cycle % _filterCycles == 0;

    public bool IsLearningDue(long cycle) => cycle % _learningCycles == 0;
}
