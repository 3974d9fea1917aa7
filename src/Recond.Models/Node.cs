namespace Recond.Models;

/// <summary>A point of the flowsheet where streams meet. Streams are given by their index among the variables.</summary>
public sealed record Node(string Name, IReadOnlyList<int> In, IReadOnlyList<int> Out);
