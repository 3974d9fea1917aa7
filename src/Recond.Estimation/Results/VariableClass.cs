namespace Recond.Estimation.Results;

/// <summary>What the balances can say about a variable, given the meters that are in use.</summary>
public enum VariableClass : byte
{
    /// <summary>Not measured, and the balances do not fix it. It has no value.</summary>
    Unobservable,

    /// <summary>Not measured, but the balances give it.</summary>
    Observable,

    /// <summary>Measured, but nothing can check the meter.</summary>
    Nonredundant,

    /// <summary>Measured, and the balances would give it without its meter.</summary>
    Redundant,
}
