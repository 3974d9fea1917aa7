using Recond.Estimation.Diagnosis;
using Recond.Estimation.Horizons;
using Recond.Estimation.Reconciling;
using Recond.Estimation.Results;
using Recond.Models;
using Recond.Numerics;

namespace Recond.Estimation.Alarms;

/// <summary>
/// The net under diagnosis. It raises <c>imbalance</c> when the tests keep failing by more than healthy meters'
/// offsets can explain and no fault gets named, with suspects by serial elimination.
/// </summary>
internal sealed class ImbalanceWatch(UnitModel model, AlarmBoard board)
{
    public const string Id = "imbalance";

    private const double Alpha = 0.01;
    private const int OnDelay = 30;
    private const int OnDelayWhileInvestigating = 90;
    private const int OffDelay = 10;
    private const int MostFaults = 10;

    private readonly double _limit = Limits.Sidak(Math.Max(10, model.Variables.Count(v => v.IsMeasured)), Alpha);
    private Reconciler _reconciler = null!;
    private BalanceTest _test = null!;
    private SerialElimination? _elimination;
    private Debounce _failing = new(board.Find(Id)?.Since);
    private int _sinceNamed;
    private int _sinceSuspicion = int.MaxValue / 2;

    /// <summary>From now on the estimates come from this reconciler.</summary>
    public void Follow(Reconciler reconciler) => (_reconciler, _test, _elimination) =
        (reconciler, new BalanceTest(reconciler.Estimator.Linearisation, Weighting.Lasting, Alpha), null);

    /// <summary>Marks the meters that are out of line, and says whether the balances hold.</summary>
    public bool Observe(
        Evidence evidence,
        GlobalTest global,
        bool isSettled,
        Finding finding,
        Span<bool> doubtful,
        CancellationToken deadline)
    {
        bool fails = !global.Passed && FailsWithOffsetsAllowed(evidence, deadline);
        bool isUnexplained = fails && finding != Finding.Ambiguity;
        _sinceSuspicion = finding == Finding.Suspicion ? 0 : Math.Min(_sinceSuspicion + 1, int.MaxValue / 2);
        int onDelay = _sinceSuspicion < OnDelay ? OnDelayWhileInvestigating : OnDelay;
        if (isSettled && _failing.Observe(isUnexplained, board.Now, onDelay, OffDelay))
        {
            _sinceNamed = 0;
            board.Clear(Id);
        }

        if (_failing.IsOn && isUnexplained && isSettled && _sinceNamed++ % OnDelay == 0)
        {
            Name(evidence, deadline);
        }

        for (int j = 0; j < doubtful.Length && (fails || _failing.IsOn); j++)
        {
            bool isAdjusted = Math.Abs(_test.Adjustments[j]) > 0.1 * evidence.Scales[j];
            doubtful[j] |= _test.Z[j] > _limit || (isAdjusted && (_failing.IsOn || !_test.Global.Passed));
        }

        return !fails && !_failing.IsOn;
    }

    private bool FailsWithOffsetsAllowed(Evidence evidence, CancellationToken deadline)
    {
        _test.Run(evidence, deadline);
        bool fails = !_test.Global.Passed && _test.Global.Chi2 > _limit * _limit;
        foreach (double z in _test.Z)
        {
            fails |= z > _limit;
        }

        return fails;
    }

    private void Name(Evidence evidence, CancellationToken deadline)
    {
        _elimination ??= new SerialElimination(_reconciler.Model, Weighting.Lasting, Limits.Alpha);
        List<Suspicion> found = _elimination.Run(evidence, evidence.InUse.ToArray(), MostFaults, deadline);
        string[] suspects =
            [.. found.SelectMany(fault => fault.Meters).Distinct().Select(j => model.Variables[j].Name)];
        string causes = found is [] ? "no single meter explains it"
            : $"check {Prose.List([.. found.Select(fault => fault.Describe(model))])}";
        double size = found is [{ Meters.Count: 1 } only] ? only.Size : double.NaN;
        string message = $"The balances have not closed since {Prose.Time(_failing.Since)}; {causes}.";
        board.Post(new Alarm(Id, AlarmKind.Imbalance, suspects, size, _failing.Since, message));
    }
}
