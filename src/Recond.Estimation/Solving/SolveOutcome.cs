namespace Recond.Estimation.Solving;

internal enum SolveOutcome
{
    Converged,

    /// <summary>An equation has no value at the starting point.</summary>
    OutsideDomain,

    /// <summary>The equations allow no point within the bounds.</summary>
    BoundsConflict,

    /// <summary>The iteration stalled, or used up its budget.</summary>
    NoConvergence,

    OutOfTime,
}
