namespace Recond.Estimation.Alarms;

/// <summary>
/// Tells when independent samples have begun to fail far more often than they used to: Page's cumulative sum (1954)
/// for a rise in their rate to one in two.
/// </summary>
/// <param name="samplesPerFalseAlarm">The wanted mean number of samples between false alarms.</param>
internal sealed class RecurrenceTest(double samplesPerFalseAlarm)
{
    /// <summary>
    /// The samples over which the usual rate is averaged. It is never taken to be below one in so many.
    /// </summary>
    private const double Memory = 1000;

    /// <summary>The rate of failures that it tests for. At that rate a pass is just as likely.</summary>
    private const double FaultyRate = 0.5;

    /// <summary>The usual rate is never taken to be above this, so that the two rates stay apart.</summary>
    private const double HighestUsualRate = 0.4;

    private readonly double _limit = Math.Log(Math.Max(samplesPerFalseAlarm, Memory));

    /// <summary>A plant that is not yet known may fail often.</summary>
    private RunningMean _usualRate = new(0.2, weight: 5);

    private double _sum;

    /// <summary>It comes on at the limit, and goes off when the sum has drained.</summary>
    public bool IsOn { get; private set; }

    /// <summary>The time of the first of the failures that count.</summary>
    public DateTimeOffset Since { get; private set; }

    public void Observe(bool fails, DateTimeOffset time)
    {
        Since = _sum > 0 ? Since : time;
        double rate = Math.Clamp(_usualRate.Value, 1 / Memory, HighestUsualRate);
        double usualChance = fails ? rate : 1 - rate;
        _sum = Math.Clamp(_sum + Math.Log(FaultyRate / usualChance), 0, _limit);
        IsOn = _sum >= _limit || (IsOn && _sum > 0);
        if (!IsOn)
        {
            _usualRate.Add(fails ? 1 : 0, Memory);
        }
    }

    public void Reset()
    {
        _sum = 0;
        IsOn = false;
    }
}
