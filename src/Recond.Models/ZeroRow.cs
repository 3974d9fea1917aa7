namespace Recond.Models;

/// <summary>A row of a model's equations that only says "this variable is zero".</summary>
/// <param name="Source">What asked for it, and when it holds.</param>
public sealed record ZeroRow(Balance Source, int Variable, ZeroReason Reason);

public enum ZeroReason
{
    /// <summary>The variable has <c>zero-unless</c>, and the row holds while its equipment is stopped.</summary>
    Stopped,

    /// <summary>The variable is the accumulation of a node with a <c>hold-up</c>, which is zero at rest.</summary>
    AtRest,

    /// <summary>The variable is the error of an equation with an <c>accuracy</c>, which is zero by design.</summary>
    Exact,
}
