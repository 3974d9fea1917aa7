using Recond.Estimation.Horizons;
using Recond.Estimation.Reconciling;
using Recond.Estimation.Solving;
using Recond.Estimation.Steadiness;
using Recond.Numerics.Projections;

namespace Recond.Estimation.Diagnosis;

/// <summary>
/// The measurement test of any vector of residuals, with a score for a leak at each node as well. Its yardstick is
/// one reading of each meter, which hardly changes, so one factorisation serves every window and cycle.
/// </summary>
internal sealed class ScoreTest
{
    /// <summary>A meter is allowed its sigma, or an offset a third wider than its data sheet's.</summary>
    private const double AccuracyMargin = 1.35;

    /// <summary>A scale follows its tag only in steps of this size, each of which costs a factorisation.</summary>
    private const double Coarseness = 0.15;

    /// <summary>
    /// A variance this many times too large takes a meter out of the test and leaves the structure alone.
    /// </summary>
    private const double Ignored = 1e4;

    private readonly Reconciler _reconciler;
    private readonly Covariance _covariance;
    private readonly Projection _projection;
    private readonly Posterior _posterior;
    private readonly double[] _force;
    private readonly double[] _leak;
    private readonly double[] _leakScores;

    public ScoreTest(Reconciler reconciler)
    {
        // A method that drops meters by itself would hide the very ones that are wrong.
        _reconciler = reconciler;
        At = reconciler.Method.Eliminates ? new Linearisation(reconciler.Model) : reconciler.Estimator.Linearisation;
        (_covariance, _projection) = (At.NewCovariance(), new Projection(At.System));
        _posterior = new Posterior(_projection);
        (Scales, Fit, _force) = (new double[At.Point.Length], new double[At.Point.Length], new double[At.Point.Length]);
        (_leak, _leakScores) = (new double[At.Residuals.Length], new double[At.Residuals.Length]);
    }

    public Linearisation At { get; }

    /// <summary>The error that one reading of each healthy meter may have.</summary>
    public double[] Scales { get; }

    /// <summary>
    /// The part of the last vector that obeys the balances, with entries for the meters left out too.
    /// </summary>
    public double[] Fit { get; }

    /// <summary>Of the last vector, for each meter.</summary>
    public ReadOnlySpan<double> Scores => _projection.Scores;

    /// <summary>0 for a meter that nothing checks.</summary>
    public ReadOnlySpan<double> ScoreVariances => _posterior.ScoreVariances();

    /// <summary>Takes this cycle's meters and scales. Of an ambiguous fault the lead stands in for all.</summary>
    public void Update(Horizon horizon, NoiseLevels noise, Faults faults)
    {
        Evidence evidence = horizon.Evidence;
        Span<double> variances = _covariance.Variances;
        foreach (int j in horizon.Meters)
        {
            // A value that stands for many cycles carries its noise like an offset, which no window averages out.
            double slowness = Math.Clamp(0.5 / noise.ChangeRate(j), 1, 8);
            double variance = (evidence.NoiseVariances[j] * noise.Excess(j) * noise.Excess(j) * slowness)
                + (AccuracyMargin * AccuracyMargin * evidence.OffsetVariances[j]);
            double known = Scales[j] * Scales[j];
            Scales[j] = Math.Abs(variance - known) > 2 * Coarseness * known ? Math.Sqrt(variance) : Scales[j];
            variances[j] = evidence.InUse[j] ? Scales[j] * Scales[j] : 0;
        }

        _covariance.TakeDeviationsFromVariances();
        for (int k = 0; k < faults.All.Count; k++)
        {
            if (faults.All[k] is { IsAmbiguous: true, Lead: { IsLeak: false, Index: var lead } } fault
                && evidence.InUse[lead])
            {
                // A small meter may stand in for a large one, whose error is far beyond its own sigma.
                variances[lead] = Ignored * double.MaxNumber(variances[lead], fault.Deviation * fault.Deviation);
            }
        }

        if (_reconciler.Method.Eliminates)
        {
            At.MoveTo(_reconciler.Estimator.Values, evidence.InUse, _covariance);
        }

        _projection.Weigh(_covariance);
    }

    /// <summary>Finds the meters' scores and the fit of a vector of residuals.</summary>
    public void Run(ReadOnlySpan<double> residuals)
    {
        residuals.CopyTo(Fit);
        _projection.Project(Fit, []);
    }

    /// <summary>As <see cref="Run"/>, with the nodes' scores too.</summary>
    public void RunWithLeaks(ReadOnlySpan<double> residuals)
    {
        residuals.CopyTo(Fit);
        Array.Clear(_force);
        _projection.Project(Fit, _leak, _force, _leakScores);
    }

    /// <summary>Runs on what one unit of a cause does. Each score is then its covariance with that cause's.</summary>
    public void RunSignature(Cause cause)
    {
        Array.Clear(Fit);
        (cause.IsLeak ? _leak : Fit)[cause.Index] = 1;
        RunWithLeaks(Fit);
        Array.Clear(_leak);
    }

    public bool IsIgnored(int meter) => _covariance.Variances[meter] > Scales[meter] * Scales[meter];

    public double ScoreOf(Cause cause) => cause.IsLeak ? _leakScores[cause.Index] : Scores[cause.Index];

    /// <summary>The variance of a weighted sum of the fit; NaN if the meters in use do not give it.</summary>
    public double VarianceOf(ReadOnlySpan<int> variables, ReadOnlySpan<double> weights) =>
        _posterior.VarianceOf(variables, weights);
}
