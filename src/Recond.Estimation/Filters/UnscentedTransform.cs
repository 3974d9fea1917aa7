using Recond.Numerics.Matrices;

namespace Recond.Estimation.Filters;

internal delegate bool StateFunction(ReadOnlySpan<double> x, Span<double> y);

/// <summary>
/// The scaled unscented transform (Julier 2002), with κ = 0 and β = 2. It is written in the first and second
/// differences across each pair of sigma points. That gives the textbook's mean and covariance, but as a sum of
/// squares, which no negative weight can make indefinite.
/// </summary>
internal sealed class UnscentedTransform(int outputs, int states)
{
    /// <summary>Near 1, since points close together would take a table's corner for a huge curvature.</summary>
    private const double Alpha = 0.8;
    private const double Beta = 2;

    /// <summary>The points are drawn in as far as this while the model has no value at one of them.</summary>
    private const double LeastAlpha = 1e-3;

    private readonly Matrix _root = new(states, states);
    private readonly double[] _point = new double[states];
    private readonly double[] _centre = new double[outputs];
    private readonly double[] _above = new double[outputs];
    private readonly double[] _below = new double[outputs];

    public bool Apply(StateFunction function, ReadOnlySpan<double> mean, Matrix covariance, Image image)
    {
        bool canStart = _root.BecomeCholeskyOf(covariance) && function(mean, _centre);
        for (double alpha = Alpha; canStart && alpha > LeastAlpha; alpha /= 4)
        {
            if (Spread(function, mean, alpha, image))
            {
                return true;
            }
        }

        return false;
    }

    private bool Spread(StateFunction function, ReadOnlySpan<double> mean, double alpha, Image image)
    {
        double reach = alpha * Math.Sqrt(states);
        Array.Clear(image.Mean);
        image.Scatter.Cells.Clear();

        // From the last pair back, so that the slopes come out by back-substitution on the root.
        for (int k = states - 1; k >= 0; k--)
        {
            if (!function(Point(mean, k, reach), _above) || !function(Point(mean, k, -reach), _below))
            {
                return false;
            }

            for (int i = 0; i < outputs; i++)
            {
                double slope = (_above[i] - _below[i]) / (2 * reach);
                for (int j = k + 1; j < states; j++)
                {
                    slope -= image.Slopes[i, j] * _root[j, k];
                }

                image.Slopes[i, k] = slope / _root[k, k];
                _above[i] += _below[i] - (2 * _centre[i]);
                image.Mean[i] += _above[i] / (2 * reach * reach);
            }

            image.Scatter.AddOuter(_above, _above, 1 / (4 * reach * reach));
        }

        image.Scatter.AddOuter(image.Mean, image.Mean, Beta - (alpha * alpha));
        for (int i = 0; i < outputs; i++)
        {
            image.Mean[i] += _centre[i];
        }

        return true;
    }

    private double[] Point(ReadOnlySpan<double> mean, int k, double reach)
    {
        for (int i = 0; i < states; i++)
        {
            _point[i] = mean[i] + (reach * _root[i, k]);
        }

        return _point;
    }
}
