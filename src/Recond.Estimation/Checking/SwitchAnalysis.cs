namespace Recond.Estimation.Checking;

/// <summary>What is lost while one switch is not in its normal state. Variables are given by their index.</summary>
/// <param name="Unobservable">Those that the balances no longer give.</param>
/// <param name="Unchecked">The meters that nothing checks any more.</param>
public sealed record SwitchAnalysis(IReadOnlyList<int> Unobservable, IReadOnlyList<int> Unchecked);
