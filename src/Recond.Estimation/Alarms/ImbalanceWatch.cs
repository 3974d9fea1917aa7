using Recond.Estimation.Cycles;
using Recond.Estimation.Diagnosis;
using Recond.Estimation.Horizons;
using Recond.Estimation.Reconciling;
using Recond.Estimation.Solving;
using Recond.Models;

namespace Recond.Estimation.Alarms;

/// <summary>
/// Tests this cycle's locations against the balances, allowing only for healthy offsets and the plant's movement. A
/// gross failure makes the result unusable at once, whatever the diagnosis thinks. If it lasts and the diagnosis names
/// no cause, this raises <c>imbalance</c> for the balances that do not close.
/// </summary>
internal sealed class ImbalanceWatch(UnitContext unit, FaultDetector detector)
{
    public const string Id = "imbalance";

    /// <summary>The chance that healthy offsets fail the test of all balances together.</summary>
    private const double Chance = 1e-5;

    private const int MostNamed = 5;

    /// <summary>The measurement test's statistic beyond which a failure is gross.</summary>
    private readonly double _limit = detector.Thresholds.Standing;

    private BalanceTest? _test;
    private Linearisation? _testedAt;
    private Debounce _failing = new(unit.Board.Find(Id)?.Since);

    /// <param name="isNamed">Whether an alarm that stands already explains a failure.</param>
    /// <param name="isSuspected">Whether the diagnosis is about to name a cause.</param>
    public void Observe(ResultBuilder solved, Trust trust, bool isNamed, bool isSuspected, CancellationToken deadline)
    {
        Evidence evidence = unit.Horizon.Evidence;
        bool fails = !solved.Assessment.Global.Passed && FailsGrossly(solved.Reconciler.Estimator.Linearisation, deadline);
        int onDelay = unit.Times.Patience * (isSuspected ? 8 : 3);
        onDelay += detector.Errors.Movement.IsRestless ? unit.Times.Cycles(unit.Times.SettlingSeconds) : 0;
        if (trust.IsSettled && _failing.Observe(fails && !isNamed, unit.Board.Now, onDelay, offDelay: 2 * unit.Times.Dwell))
        {
            unit.Board.Clear(Id);
            if (_failing.IsOn)
            {
                Raise(solved);
            }
        }

        if (!fails && !_failing.IsOn)
        {
            return;
        }

        trust.NotBalanced("the readings contradict the balances by more than healthy meters can");
        for (int j = 0; j < trust.Doubtful.Length && _test is not null; j++)
        {
            trust.Doubtful[j] |= _test.Z[j] > _limit || Math.Abs(_test.Adjustments[j]) > 0.1 * evidence.Scales[j];
        }
    }

    private bool FailsGrossly(Linearisation at, CancellationToken deadline)
    {
        if (_test is null || at != _testedAt)
        {
            _test = new BalanceTest(at, Weighting.Lasting, Chance);
            _testedAt = at;
        }

        _test.Run(unit.Horizon.Evidence, deadline);
        bool fails = !_test.Global.Passed && _test.Global.Chi2 > _limit * _limit;
        foreach (double z in _test.Z)
        {
            fails |= z > _limit;
        }

        return fails;
    }

    /// <summary>Names the balances that hold the meters which are most out of line.</summary>
    private void Raise(ResultBuilder solved)
    {
        UnitModel model = unit.Model;
        Evidence evidence = unit.Horizon.Evidence;
        double Strain(int j) => evidence.InUse[j] ? Math.Abs(_test!.Adjustments[j]) / evidence.Scales[j] : 0;
        double StrainOf(int row) => solved.Reconciler.Model.Equations.IsOff(row)
            ? 0
            : model.Equations.ColumnsOf(row).ToArray().Sum(j => Strain(j) * Strain(j));

        double[] strains = [.. Enumerable.Range(0, model.Balances.Count).Select(StrainOf)];
        double worst = strains.DefaultIfEmpty().Max();
        string[] names = [.. strains.Index()
            .Where(row => row.Item > worst / 2)
            .OrderByDescending(row => row.Item)
            .Take(MostNamed)
            .Select(row => model.Balances[row.Index].Name)];
        string what = names is [] ? "The readings have broken the model's limits" : $"The balances around {Prose.List(names)} have not closed";
        string message = $"{what} since {Prose.Time(_failing.Since)}; no single meter explains it, so the model may be wrong there.";
        unit.Board.Post(new Alarm(Id, AlarmKind.Imbalance, names, double.NaN, _failing.Since, message));
    }
}
