using Recond.Models.Files;

namespace Recond.Models;

/// <summary>The name and place of one row of a model's equations: a node, an equation or an inequality.</summary>
public sealed record Balance(string Name, Place Place)
{
    /// <summary>As the file has it. Empty for a node.</summary>
    public string Text { get; init; } = "";
}
