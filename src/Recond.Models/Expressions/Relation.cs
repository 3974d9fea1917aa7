namespace Recond.Models.Expressions;

/// <summary>An equation or an inequality.</summary>
internal sealed record Relation(Syntax Left, Comparison Comparison, Syntax Right);

internal enum Comparison
{
    Equal,
    AtMost,
    AtLeast,
}
