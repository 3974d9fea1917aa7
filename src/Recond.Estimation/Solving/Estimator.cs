using Recond.Estimation.Horizons;
using Recond.Estimation.Methods;
using Recond.Models;

namespace Recond.Estimation.Solving;

/// <summary>
/// Finds the values that a method's stages lead to. A nonlinear model starts from the last solution, and if that
/// fails or there is none, from the readings and nominals, with other guesses at each attempt.
/// </summary>
internal sealed class Estimator
{
    private const int ColdAttempts = 4;

    private readonly Solver _solver;
    private readonly ColdStart? _coldStart;
    private readonly double[] _nominals;
    private readonly double[] _warm;
    private double _vettedMisfit;

    public Estimator(UnitModel model)
    {
        Linearisation = new Linearisation(model);
        _solver = new Solver(Linearisation);
        _coldStart = Linearisation.IsLinear ? null : new ColdStart(Linearisation);
        _nominals =
        [
            .. model.Variables.Select(variable => variable.Nominal ?? double.NaN),
            .. model.Auxiliaries.Select(_ => double.NaN),
        ];
        (Values, _warm) = (new double[_nominals.Length], new double[_nominals.Length]);
    }

    /// <summary>At the solution, or as near it as makes no difference.</summary>
    public Linearisation Linearisation { get; }

    /// <summary>Every unknown, with arbitrary numbers for the unobservable ones.</summary>
    public double[] Values { get; }

    /// <summary>Whether <see cref="Values"/> is a solution, which the next estimate may start from.</summary>
    public bool IsSolved { get; private set; }

    public SolverFailure? Failure { get; private set; }

    public long Iterations => _solver.Iterations;

    public void StartFrom(ReadOnlySpan<double> solution)
    {
        solution.CopyTo(Values);
        IsSolved = true;
    }

    public bool Estimate(
        Evidence evidence, ReadOnlySpan<bool> meters, Weighting weighting, Stage[] stages, CancellationToken deadline)
    {
        _solver.Misfit.Use(evidence, meters, weighting);
        Failure = null;
        if (_coldStart is null)
        {
            // A linear model needs no start, and without one no cycle can leave its mark on the next.
            TakeKnownValues(evidence, meters, preferNominals: false, unknown: 0);
            return IsSolved = Run(stages, deadline);
        }

        if (IsSolved)
        {
            _solver.Approach(stages[0], Values);
            IsSolved = Run(stages, deadline);
        }

        if (IsSolved && _solver.MisfitAt(Values) > (2 * _vettedMisfit) + meters.Count(true))
        {
            Vet(evidence, meters, stages, deadline);
        }

        for (int attempt = 0; attempt < ColdAttempts && !IsSolved; attempt++)
        {
            if (Failure is not null && deadline.IsCancellationRequested)
            {
                break;
            }

            IsSolved = RunCold(evidence, meters, stages, attempt, deadline);
            _vettedMisfit = double.PositiveInfinity;
        }

        Failure = IsSolved ? null : Failure;
        _vettedMisfit = IsSolved ? Math.Min(_vettedMisfit, _solver.MisfitAt(Values)) : 0;
        return IsSolved;
    }

    /// <summary>
    /// A warm start can trap the solver, as when a stopped unit starts again and zero flow is still a stationary
    /// point. So when the fit has become much worse than it was, a cold start gets its chance to do better.
    /// </summary>
    private void Vet(Evidence evidence, ReadOnlySpan<bool> meters, Stage[] stages, CancellationToken deadline)
    {
        double warmMisfit = _solver.MisfitAt(Values);
        Values.CopyTo(_warm, 0);
        if (!RunCold(evidence, meters, stages, attempt: 0, deadline) || _solver.MisfitAt(Values) > warmMisfit + 1e-6)
        {
            // Running again from a solution takes one step, and brings the linearisation back to it.
            _warm.CopyTo(Values, 0);
            IsSolved = Run(stages[^1..], deadline);
        }

        _vettedMisfit = warmMisfit;
    }

    private bool RunCold(
        Evidence evidence, ReadOnlySpan<bool> meters, Stage[] stages, int attempt, CancellationToken deadline)
    {
        TakeKnownValues(evidence, meters, preferNominals: attempt == 1, unknown: double.NaN);
        _coldStart!.Complete(Values, attempt);
        return Run(stages, deadline);
    }

    private void TakeKnownValues(Evidence evidence, ReadOnlySpan<bool> meters, bool preferNominals, double unknown)
    {
        ReadOnlySpan<double> locations = evidence.Locations;
        for (int j = 0; j < Values.Length; j++)
        {
            bool hasNominal = !double.IsNaN(_nominals[j]);
            double value = meters[j] && !(preferNominals && hasNominal) ? locations[j]
                : hasNominal ? _nominals[j]
                : unknown;
            Values[j] = double.IsNaN(value) ? value : Linearisation.Bounds.Clamp(j, value);
        }
    }

    private bool Run(Stage[] stages, CancellationToken deadline)
    {
        foreach (Stage stage in stages)
        {
            if (_solver.Minimise(stage, Values, deadline) is var outcome and not SolveOutcome.Converged)
            {
                // The first attempt starts nearest the truth, so its failure says the most.
                Failure ??= SolverFailure.Of(outcome, _solver);
                return false;
            }
        }

        return true;
    }
}
