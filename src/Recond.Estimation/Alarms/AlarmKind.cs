namespace Recond.Estimation.Alarms;

public enum AlarmKind
{
    /// <summary>One or more tags deliver no good reading.</summary>
    Missing,

    /// <summary>The readings keep contradicting the balances.</summary>
    Imbalance,

    /// <summary>The solver finds no solution.</summary>
    Solver,
}
