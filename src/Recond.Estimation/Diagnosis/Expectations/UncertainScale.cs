namespace Recond.Estimation.Diagnosis.Expectations;

/// <summary>
/// The unknown factor between how much a plant moves and how far a balance is then off. It could be of any order of
/// magnitude, so its posterior is kept on a grid of halvings. One clean change of load rules out all large values, and
/// one bad one brings them back, which no running mean could do.
/// </summary>
internal sealed class UncertainScale
{
    private const int Points = 12;

    /// <summary>No value falls further behind the best in log-probability, so that a plant may change.</summary>
    private const float MostDoubt = 12;

    /// <summary>The most that one window can count against a value, in log-probability. It may hold a fault.</summary>
    private const double MostInfluence = 2.5;

    private readonly float[] _logWeights = new float[Points];
    private readonly double _largest;

    /// <param name="known">What was learned before, if anything.</param>
    public UncertainScale(double largest, double? known)
    {
        _largest = largest;
        IsLearned = known is not null;
        for (int k = 0; k < Points && known is { } value; k++)
        {
            double halvings = Math.Log2(ValueAt(k) / Math.Max(value, ValueAt(Points - 1)));
            _logWeights[k] = (float)(-MostDoubt * halvings * halvings / 2);
        }

        Summarise();
    }

    /// <summary>Its posterior mean.</summary>
    public double Value { get; private set; }

    /// <summary>Its geometric mean, which is large only if the small values have been ruled out.</summary>
    public double Typical { get; private set; }

    /// <summary>Whether the plant has moved enough to show anything of it.</summary>
    public bool IsLearned { get; private set; }

    /// <summary>Takes in a residual that has the variance: other + (this scale x movement)².</summary>
    /// <param name="share">How much it may count for a larger scale.</param>
    public void Learn(double residual, double otherVariance, double squaredMovement, double share)
    {
        if (!(_largest * _largest * squaredMovement > otherVariance))
        {
            return;
        }

        Span<double> costs = stackalloc double[Points];
        double least = double.MaxValue;
        for (int k = 0; k < Points; k++)
        {
            double variance = otherVariance + (ValueAt(k) * ValueAt(k) * squaredMovement);
            costs[k] = (Math.Log(variance / otherVariance) + (residual * residual / variance)) / 2;
            least = Math.Min(least, costs[k]);
        }

        for (int k = 0; k < Points; k++)
        {
            _logWeights[k] -= (float)Math.Min(costs[k] - least, (costs[k] > costs[0] ? share : 1) * MostInfluence);
        }

        IsLearned = true;
        Summarise();
    }

    private double ValueAt(int point) => _largest / (1 << point);

    private void Summarise()
    {
        float best = _logWeights.Max();
        double total = 0;
        double sum = 0;
        double halvings = 0;
        for (int k = 0; k < Points; k++)
        {
            _logWeights[k] = Math.Max(_logWeights[k] - best, -MostDoubt);
            double weight = MathF.Exp(_logWeights[k]);
            total += weight;
            sum += weight * ValueAt(k);
            halvings += weight * k;
        }

        Value = sum / total;
        Typical = _largest * Math.Pow(2, -halvings / total);
    }
}
