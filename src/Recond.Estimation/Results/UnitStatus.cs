namespace Recond.Estimation.Results;

public enum UnitStatus
{
    /// <summary>Every meter is in use and the balances agree with them.</summary>
    Ok,

    /// <summary>The horizon has not filled yet.</summary>
    WarmingUp,

    /// <summary>A meter is missing, or the readings contradict the balances.</summary>
    Degraded,

    /// <summary>There are no values: no meter reads, or the solver found no solution.</summary>
    Failed,
}
