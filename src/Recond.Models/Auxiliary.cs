namespace Recond.Models;

/// <summary>
/// An unknown that the user did not declare, with the row of the equations that defines it: the slack of an
/// inequality, or a part of an equation that the solver must be able to bound or hold still.
/// </summary>
/// <param name="Source">The inequality or equation that it comes from.</param>
public sealed record Auxiliary(Balance Source, double Min);
