using Recond.Estimation.Alarms;

namespace Recond.Estimation.Cycles;

/// <summary>What came of an operator's action.</summary>
/// <param name="Refusal">Why nothing was done, as a clause; null if it was.</param>
/// <param name="State">The unit's state after it, with the alarms that now stand.</param>
public sealed record ActionOutcome(string? Refusal, IReadOnlyList<AlarmEvent> Events, UnitState State);
