namespace Recond.Models;

/// <summary>The state of a piece of equipment that starts and stops. Variables are given by their index.</summary>
/// <param name="Variable">Reports the state, as 1 or 0.</param>
/// <param name="Source">The variable whose readings give the state: its own, or one that has the same tag.</param>
/// <param name="Above">It is on while the reading is above this.</param>
/// <param name="IsNormallyOn">Its state at the design point.</param>
public sealed record Switch(int Variable, int Source, double Above, bool IsNormallyOn);

/// <summary>The state that a switch must be in for a balance to hold.</summary>
/// <param name="Switch">Its index among the model's switches.</param>
public readonly record struct Condition(int Switch, bool IsOn);
