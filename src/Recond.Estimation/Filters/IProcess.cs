using Recond.Numerics.Matrices;

namespace Recond.Estimation.Filters;

/// <summary>
/// A dynamic model as functions of its states x and inputs u. A Jacobian has a column for each state and then each
/// input, and may be null if it is not wanted. Each returns false where the model has no value.
/// </summary>
public interface IProcess
{
    bool Derivatives(ReadOnlySpan<double> x, ReadOnlySpan<double> u, Span<double> rates, Matrix? jacobian);

    /// <summary>Every variable of the model. A KPI without a value is NaN, and no failure.</summary>
    bool Variables(ReadOnlySpan<double> x, ReadOnlySpan<double> u, Span<double> values, Matrix? jacobian);
}
