using Recond.Numerics.Matrices;

namespace Recond.Estimation.Filters;

/// <summary>
/// What a function makes of the uncertain states, as a regression on them: y = mean + slopes (x - x̂) + a scatter
/// that is independent of x. The filters differ only in how they find it.
/// </summary>
internal sealed class Image(int outputs, int states)
{
    public double[] Mean { get; } = new double[outputs];

    public Matrix Slopes { get; } = new(outputs, states);

    /// <summary>The covariance of what the slopes do not explain; 0 for a linearisation.</summary>
    public Matrix Scatter { get; } = new(outputs, outputs);
}
