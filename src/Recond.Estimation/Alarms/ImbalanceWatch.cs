using Recond.Estimation.Horizons;
using Recond.Estimation.Reconciling;
using Recond.Estimation.Results;
using Recond.Models;
using Recond.Numerics;

namespace Recond.Estimation.Alarms;

/// <summary>
/// Raises <c>imbalance</c> when the global test keeps failing by more than healthy meters' offsets can explain, and
/// names the suspects by serial elimination.
/// </summary>
internal sealed class ImbalanceWatch(Reconciler reconciler, AlarmBoard board)
{
    private const string Id = "imbalance";
    private const double Alpha = 0.01;
    private const int OnDelay = 5;
    private const int OffDelay = 5;
    private const int MostFaults = 10;

    private readonly UnitModel _model = reconciler.Model;
    private readonly BalanceTest _test = new(reconciler.Estimator.Linearisation, Weighting.Lasting, Alpha);
    private readonly double _limit =
        Limits.Sidak(reconciler.Model.Variables.Count(variable => variable.IsMeasured), Alpha);
    private SerialElimination? _elimination;
    private Debounce _failing;
    private int _sinceNamed;

    /// <summary>Marks the meters that are out of line, and says whether the balances hold.</summary>
    public bool Observe(
        Evidence evidence, GlobalTest global, bool isSettled, Span<bool> doubtful, CancellationToken deadline)
    {
        bool fails = !global.Passed && FailsWithOffsetsAllowed(evidence, deadline);
        if (_failing.Observe(fails && isSettled, board.Now, OnDelay, OffDelay))
        {
            _sinceNamed = 0;
            board.Clear(Id);
        }

        if (_failing.IsOn && fails && _sinceNamed++ % _model.Horizon == 0)
        {
            Name(evidence, deadline);
        }

        for (int j = 0; j < doubtful.Length && fails; j++)
        {
            doubtful[j] |= _test.Z[j] > _limit
                || (!_test.Global.Passed && Math.Abs(_test.Adjustments[j]) > 0.1 * evidence.Scales[j]);
        }

        foreach (string suspect in board.Find(Id)?.Suspects ?? [])
        {
            doubtful[_model.IndexOf(suspect)] = true;
        }

        return !fails && !_failing.IsOn;
    }

    private bool FailsWithOffsetsAllowed(Evidence evidence, CancellationToken deadline)
    {
        _test.Run(evidence, deadline);
        bool fails = !_test.Global.Passed;
        foreach (double z in _test.Z)
        {
            fails |= z > _limit;
        }

        return fails;
    }

    private void Name(Evidence evidence, CancellationToken deadline)
    {
        _elimination ??= new SerialElimination(_model, Weighting.Lasting, Limits.Alpha);
        List<Suspicion> found = _elimination.Run(evidence, evidence.InUse.ToArray(), MostFaults, deadline);
        string[] suspects =
            [.. found.SelectMany(fault => fault.Meters).Distinct().Select(j => _model.Variables[j].Name)];
        string causes = found is [] ? "no single meter explains it"
            : $"check {Prose.List([.. found.Select(fault => fault.Describe(_model))])}";
        double size = found is [{ Meters.Count: 1 } only] ? only.Size : double.NaN;
        string message = $"The balances have not closed since {Prose.Time(_failing.Since)}; {causes}.";
        board.Post(new Alarm(Id, AlarmKind.Imbalance, suspects, size, _failing.Since, message));
    }
}
