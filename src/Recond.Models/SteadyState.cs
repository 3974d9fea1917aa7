namespace Recond.Models;

/// <summary>What the optimizer means by steady: the key <c>steady-state</c>.</summary>
/// <param name="Window">Null for the unit's settling time.</param>
/// <param name="Tolerances">How far each variable may range within the window, by its index. It may be empty.</param>
public sealed record SteadyState(TimeSpan? Window, IReadOnlyDictionary<int, Spread> Tolerances);
