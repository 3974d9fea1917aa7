using Recond.Estimation.Horizons;
using Recond.Estimation.Reconciling;
using Recond.Estimation.Steadiness;
using Recond.Models;
using Recond.Numerics;

namespace Recond.Estimation.Diagnosis;

/// <summary>
/// Finds lasting faults of a steady-state unit from its residuals: screen, investigate, name, follow.
/// </summary>
internal sealed class Diagnostician
{
    /// <summary>An investigation costs some fifty solves, so a cycle has room for only so many.</summary>
    private const int MostInvestigations = 2;

    /// <summary>After so many cycles of doubt, the best that can be said is said.</summary>
    private const int Patience = 30;

    /// <summary>
    /// What cannot be proven in so many cycles is at the edge of what offsets may do. It no longer holds the values
    /// back, and is looked into less often.
    /// </summary>
    private const int Stale = 80;

    /// <summary>So many cycles without a sign end a suspicion.</summary>
    private const int Calm = 16;

    /// <summary>
    /// A fault of so many deviations has bent a nonlinear unit's residuals, which are then of no use.
    /// </summary>
    private const double Bending = 20;

    private readonly UnitModel _model;
    private readonly Horizon _horizon;
    private readonly NoiseLevels _noise;
    private readonly Faults _faults;
    private readonly FrozenWatch _frozen;
    private readonly History _history;
    private readonly Screen _screen;
    private readonly Investigator _investigator;
    private readonly NoiseWatch _noisy;
    private readonly RecoveryWatch _recovery;
    private readonly Ambiguities _ambiguities;
    private readonly PriorityQueue<int, double> _suspects = new();
    private readonly List<int> _amiss = [];
    private Reconciler _reconciler = null!;
    private ScoreTest _test = null!;
    private bool _isBent;
    private int _leaks;
    private long _waited;
    private int _calm;

    public Diagnostician(
        UnitModel model, Horizon horizon, NoiseLevels noise, MoveDetector moves, Faults faults, FrozenWatch frozen)
    {
        (_model, _horizon, _noise, _faults, _frozen) = (model, horizon, noise, faults, frozen);
        var thresholds = new Thresholds(horizon.Meters.Length);
        _history = new History(horizon, noise);
        _screen = new Screen(_history, thresholds, model.Equations.Unknowns);
        _investigator = new Investigator(_history, thresholds, moves, faults);
        _noisy = new NoiseWatch(model, horizon, _history, noise, faults);
        _recovery = new RecoveryWatch(model, _history, faults);
        _ambiguities = new Ambiguities(model, horizon, faults);
    }

    private bool IsSuspicious => _amiss.Count > 0 && _waited < Stale;

    /// <summary>From now on the estimates come from this reconciler.</summary>
    public void Follow(Reconciler reconciler)
    {
        (_reconciler, _test) = (reconciler, new ScoreTest(reconciler));
        if (_faults.Leaks.Length < _leaks)
        {
            _history.Restart();
        }

        _leaks = _faults.Leaks.Length;
    }

    /// <summary>Call it after each solution. It marks the meters that are in doubt.</summary>
    public Finding Observe(DateTimeOffset time, Span<bool> doubtful, CancellationToken deadline)
    {
        if (!HasStalled())
        {
            Examine(time, deadline);
        }

        Finding finding = IsSuspicious ? Finding.Suspicion : Finding.Nothing;
        for (int k = 0; k < _amiss.Count && IsSuspicious; k++)
        {
            doubtful[_amiss[k]] = true;
        }

        return _ambiguities.Mark(finding, doubtful);
    }

    /// <summary>
    /// Such a cycle is no evidence. It repeats the noise and spikes of the last, which would soon pass for faults.
    /// </summary>
    private bool HasStalled()
    {
        (int stalled, int heard) = (0, 0);
        foreach (int j in _horizon.Meters)
        {
            (stalled, heard) = (stalled + (_noise.IsStalled(j) ? 1 : 0), heard + (_horizon.Latest[j].HasValue ? 1 : 0));
        }

        return 2 * stalled > heard;
    }

    private void Examine(DateTimeOffset time, CancellationToken deadline)
    {
        ForgetReturnedMeters();
        _test.Update(_horizon, _noise, _faults);
        _history.Push(time, _reconciler.Values, _test.Scales, learns: !IsSuspicious);
        _investigator.CountRow();
        _recovery.Observe(_test, _reconciler.Values, _horizon.Latest);
        _noisy.Observe(_test);
        if (_faults.Returned.Count == 0 && (_waited < Stale || _amiss.Count == 0 || _waited % 8 == 0))
        {
            _screen.Run(_test, _suspects);
            if (_ambiguities.Reopen(_test, _suspects))
            {
                _suspects.Clear();
            }

            Investigate(deadline);
        }

        (_waited, _calm) = _amiss.Count > 0 ? (_waited + 1, 0) : _calm < Calm ? (_waited, _calm + 1) : (0, Calm);
    }

    /// <summary>What a meter did while it was faulty must not count against it now that it is back.</summary>
    private void ForgetReturnedMeters()
    {
        if (_faults.Returned.Count == 0 && !_isBent)
        {
            return;
        }

        _isBent = false;
        _history.Restart();
        _faults.Returned.ForEach(j => _history.Baseline[j] = _screen.BaselineFit[j]);
        _faults.Returned.Clear();
    }

    private void Investigate(CancellationToken deadline)
    {
        _amiss.Clear();
        HashSet<int>? seen = null;
        for (int left = MostInvestigations; left > 0 && _suspects.TryDequeue(out int suspect, out _);)
        {
            if (!(seen ??= []).Add(suspect) || _faults.IsAccused(Cause.Meter(suspect)))
            {
                continue;
            }

            left--;
            double inflation = _screen.Inflation(suspect);
            Verdict[] verdicts = _investigator.Run(_test, suspect, inflation, _waited >= Patience, out bool isAmiss);
            _amiss.AddRange(isAmiss ? [suspect] : []);
            if (verdicts.Length > 0 && !Array.Exists(verdicts, RestsOnFewReadings))
            {
                // The test still holds these faults, and would blame them on others.
                foreach (Verdict verdict in verdicts.Where(verdict => !verdict.Causes.Exists(_faults.IsAccused)))
                {
                    Declare(verdict, deadline);
                }

                return;
            }

            // Meters nearby are suspect for the same reason.
            _test.RunSignature(Cause.Meter(suspect));
            seen.UnionWith(_suspects.UnorderedItems.Select(item => item.Element).Where(j => IsLike(j, suspect)));
        }
    }

    /// <summary>
    /// A slow analyser holds a spike, or the load of a while ago, until its next value. It must be wrong three times.
    /// </summary>
    private bool RestsOnFewReadings(Verdict verdict) => MostAreLively() && verdict.Causes.Exists(
        cause => !cause.IsLeak && verdict.Cycles < Math.Min(2.5 * _noise.Interval(cause.Index), Stale));

    private bool MostAreLively() =>
        2 * _horizon.Meters.ToArray().Count(j => _frozen.RepeatsOf(j) == 0) > _horizon.Meters.Length;

    private bool IsLike(int j, int suspect) =>
        Math.Abs(_test.Scores[j]) > 0.02 * Math.Sqrt(_test.ScoreVariances[j] * _test.ScoreVariances[suspect]);

    private void Declare(Verdict verdict, CancellationToken deadline)
    {
        List<Cause> causes = RespectBounds(verdict.Causes, deadline);
        _waited = 0;
        if (causes is [{ IsLeak: false, Index: var meter }] && IsStuck(meter, verdict.Cycles))
        {
            // One that stuck on a spike shows before the others that stuck with it.
            int[] freezing = [.. _horizon.Meters.ToArray().Where(j => j == meter || _frozen.IsFreezing(j, _horizon))];
            _frozen.Declare(freezing.Length >= FrozenWatch.Together ? freezing : [meter]);
            return;
        }

        // Only a meter can stand in for the others in the test, so one leads if there is any.
        causes = [.. causes.OrderBy(cause => cause.IsLeak)];
        double scale = causes[0] == verdict.Causes[0] ? 1 : ScaleTo(causes[0], verdict.Causes[0]);
        int age = Math.Min(verdict.Cycles, _history.Count) - 1;
        var fault = new Fault(verdict.Kind, causes, _history.Time(age) - ((verdict.Cycles - 1 - age) * _model.Cycle))
        {
            HealthyLevel = scale * verdict.HealthyLevel,
            Deviation = Math.Abs(scale) * verdict.Deviation,
            Peak = Math.Abs(verdict.Size) / verdict.Deviation,
        };
        double size = scale * verdict.Size;
        double level = fault.Lead.IsLeak
            ? _recovery.LevelOf(fault.Lead, _reconciler.Values)
            : _horizon.Evidence.Locations[fault.Lead.Index] - size;
        _faults.Add(fault, fault.IsAmbiguous ? double.NaN : size, Sentences.Imbalance(fault, _model, size, level));
        _isBent |= !_test.At.IsLinear && fault.Peak > Bending && !fault.IsAmbiguous;
    }

    /// <summary>The size of one cause that best mimics a unit of another.</summary>
    private double ScaleTo(Cause cause, Cause other)
    {
        _test.RunSignature(cause);
        return _test.ScoreOf(other) / _test.ScoreOf(cause);
    }

    /// <summary>Whether the plant went its way while this meter, unlike most, stood still.</summary>
    private bool IsStuck(int meter, int cycles) => _frozen.IsFreezing(meter, _horizon)
        || (_frozen.RepeatsOf(meter) >= Math.Min(cycles + History.Delay + 3, _history.Count) && MostAreLively());

    /// <summary>Of meters that the balances cannot separate, one that would need a negative flow is innocent.</summary>
    private List<Cause> RespectBounds(List<Cause> causes, CancellationToken deadline)
    {
        if (causes.Count == 1 || !_test.At.Bounds.Any || causes.Exists(cause => cause.IsLeak))
        {
            return causes;
        }

        Evidence evidence = _horizon.Evidence;
        return new SerialElimination(_reconciler.Model, Weighting.Lasting, Limits.Alpha)
            .Run(evidence, evidence.InUse.ToArray(), most: 1, deadline) is [var found]
            && found.Meters.Select(Cause.Meter).ToList() is var allowed
            && allowed.TrueForAll(causes.Contains)
            ? allowed
            : causes;
    }
}
