namespace Recond.Models;

/// <summary>Where in one unknown an equation's slope jumps: a table's points, or the tip of abs, min or max.</summary>
public sealed record Corner(int Unknown, IReadOnlyList<double> Points);
