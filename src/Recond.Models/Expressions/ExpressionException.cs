namespace Recond.Models.Expressions;

/// <summary>A mistake at one character of an expression.</summary>
internal sealed class ExpressionException(int offset, string message) : Exception(message)
{
    public int Offset { get; } = offset;
}
