namespace Recond.Estimation.Cycles;

/// <summary>What is known to speak for and against a solution.</summary>
/// <param name="IsSettled">The horizon has filled.</param>
/// <param name="IsBalanced">No imbalance is unexplained.</param>
/// <param name="Doubtful">The variables whose values may be further off than their sigma says.</param>
internal readonly record struct Trust(bool IsSettled, bool IsSteady, bool IsBalanced, bool[] Doubtful)
{
    public bool HasLeak { get; init; }
}
