using Recond.Estimation.Alarms;
using Recond.Estimation.Reconciling;
using Recond.Models;

namespace Recond.Estimation.Results;

/// <summary>All that one cycle found. It never changes, so it can be handed to other threads.</summary>
public sealed record CycleResult
{
    public required UnitModel Model { get; init; }

    public required DateTimeOffset Time { get; init; }

    /// <summary>Counts from 1.</summary>
    public required long Cycle { get; init; }

    public required UnitStatus Status { get; init; }

    public required bool Steady { get; init; }

    /// <summary>Whether an optimizer may act on the values.</summary>
    public required bool Usable { get; init; }

    public required GlobalTest Global { get; init; }

    /// <summary>In the order of the model's variables.</summary>
    public required IReadOnlyList<VariableResult> Variables { get; init; }

    /// <summary>In the order of the model's balances.</summary>
    public required IReadOnlyList<BalanceResult> Balances { get; init; }

    /// <summary>The samples in the horizon that the outlier rule flags.</summary>
    public required IReadOnlyList<Outlier> Outliers { get; init; }

    /// <summary>The meters that the method <c>mimt</c> dropped.</summary>
    public IReadOnlyList<Suspicion> Eliminated { get; init; } = [];

    /// <summary>The alarms that stand.</summary>
    public IReadOnlyList<Alarm> Alarms { get; init; } = [];

    /// <summary>What happened to alarms in this cycle, in order. A result may be superseded; these may not.</summary>
    public IReadOnlyList<AlarmEvent> Events { get; init; } = [];

    /// <summary>Why the status is <see cref="UnitStatus.Failed"/>, as a clause.</summary>
    public string? Failure { get; init; }
}
