namespace Recond.Estimation.Results;

/// <summary>How far a published value can be trusted.</summary>
public enum Quality : byte
{
    /// <summary>There is no value.</summary>
    Bad,

    /// <summary>There is a value, but it may be further off than its sigma says.</summary>
    Uncertain,

    /// <summary>The variable's meter is not in use; the value comes from the balances.</summary>
    Substituted,

    Good,
}
