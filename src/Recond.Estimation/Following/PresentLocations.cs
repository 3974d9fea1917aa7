using Recond.Estimation.Cycles;
using Recond.Estimation.Horizons;
using Recond.Models;

namespace Recond.Estimation.Following;

/// <summary>
/// Makes each tag's location that of the present. A tag at rest keeps the horizon's. When it jumps, the horizon gives
/// up the samples from before, and while it keeps moving, its <see cref="TagTracker"/> takes over. Many tags that jump
/// together are believed at once. A few are believed when they stay far off for longer than spikes would.
/// </summary>
internal sealed class PresentLocations
{
    /// <summary>The fewest samples whose location a spike cannot take along.</summary>
    public const int Quorum = 3;

    /// <summary>How often in a cycle spikes may pass for a jump, in the whole unit.</summary>
    private const double FalseJumps = 1e-4;

    private readonly UnitContext _unit;
    private readonly UnitModel _model;
    private readonly Horizon _horizon;
    private readonly CrowdTest _crowd;
    private readonly TagTracker[] _trackers;
    private readonly bool[] _followsLoad;
    private readonly bool[] _isLevel;
    private readonly bool[] _isBelieved;
    private readonly long[] _doubtedUntil;
    private readonly List<int> _far = [];
    private RunningMean _spikeRate = new(0.02, 10);
    private long _cycle;
    private long _lastCrowd = int.MinValue;

    public PresentLocations(UnitContext unit)
    {
        _unit = unit;
        _model = unit.Model;
        _horizon = unit.Horizon;
        _crowd = new CrowdTest(_horizon.Meters.Length);
        HashSet<int> levels = [.. _model.Tanks.SelectMany(tank => tank.Inventories, (_, held) => held.Level)];
        bool hasStreams = unit.Streams.Count(j => _model.Variables[j].HasMeter) >= Quorum;
        _isLevel = [.. _model.Variables.Select((_, j) => levels.Contains(j))];
        _followsLoad = [.. _model.Variables.Select((_, j) => !hasStreams || unit.Streams.Contains(j))];
        _trackers = [.. _isLevel.Select(isLevel => new TagTracker(isAlwaysMoving: isLevel))];
        _isBelieved = new bool[_trackers.Length];
        _doubtedUntil = new long[_trackers.Length];
    }

    public long CyclesSinceLoadChange => _cycle - _lastCrowd;

    public TagTracker this[int meter] => _trackers[meter];

    /// <summary>Whether a tag has jumped so lately that its location may still be that of a spike or a fault.</summary>
    public bool HasJustJumped(int meter) => _cycle < _doubtedUntil[meter] && _horizon.Evidence.InUse[meter];

    /// <summary>Call it between a new snapshot and the search for the horizon's locations.</summary>
    public void Observe()
    {
        _cycle++;
        CompareReadings();
        int newest = _crowd.Conclude();
        if (newest > 0)
        {
            _lastCrowd = _cycle;
            foreach (int j in _horizon.Meters)
            {
                Restart(j, newest, doubt: Quorum - newest);
            }
        }
        else if (_far.Count > 0)
        {
            BelieveRuns();
        }

        foreach (int j in _horizon.Meters)
        {
            if (HasReading(j))
            {
                _trackers[j].Conclude(_isBelieved[j], SigmaOf(j));
            }

            _isBelieved[j] = false;
        }
    }

    /// <summary>Call it after that search. It puts the moving tags' levels in place of their locations.</summary>
    public void Apply(Evidence evidence)
    {
        foreach (int j in _horizon.Meters)
        {
            TagTracker tracker = _trackers[j];
            tracker.RestLocation = evidence.Locations[j];
            if (!evidence.InUse[j])
            {
                continue;
            }

            bool isTracked = tracker.IsMoving && !double.IsNaN(tracker.Level) && _model.Horizon >= Quorum;
            if (isTracked)
            {
                evidence.Relocate(j, tracker.Level, samples: 1 / tracker.VarianceShare);
            }

            double strayed = isTracked ? 0 : tracker.StrayShare * evidence.NoiseVariances[j];
            double heldBack = isTracked || _unit.Times.IsSparse ? tracker.HeldBackVariance : 0;
            double holding = _unit.Habits.HoldingVariance(j, cycles: 1);
            evidence.ExtraVariances[j] += strayed + heldBack + holding + Lingering(j, evidence);
        }
    }

    /// <summary>What a baseline's correlation time adds to the variance of a mean over the horizon.</summary>
    private double Lingering(int j, Evidence evidence)
    {
        if (_model.Baseline?.Meters.GetValueOrDefault(j) is not { } meter || evidence.IsRelocated[j])
        {
            return 0;
        }

        double correlation = Math.Exp(-_unit.Times.CycleSeconds / meter.CorrelationTime.TotalSeconds);
        double samplesPerIndependent = (1 + correlation) / (1 - correlation);
        double samples = Math.Max(1, evidence.Inliers[j]);
        double lingeringShare = samplesPerIndependent / (samples + samplesPerIndependent - 1);
        return evidence.NoiseVariances[j] * (lingeringShare - (1 / samples));
    }

    /// <summary>A held value counts as a reading only while its tag is moving and has not stalled.</summary>
    private bool HasReading(int j) => _horizon.Evidence.InUse[j]
        && (_horizon.Latest[j].State == SampleState.Fresh || (_trackers[j].IsMoving && !_unit.Habits.IsStalled(j)));

    private double SigmaOf(int j)
    {
        double sigma = _horizon.Evidence.Scatters[j];
        return Math.Sqrt((sigma * sigma) + (_trackers[j].IsMoving ? 0 : _unit.Habits.HoldingVariance(j, cycles: 1)));
    }

    private void CompareReadings()
    {
        int spikes = 0;
        _far.Clear();
        foreach (int j in _horizon.Meters)
        {
            TagTracker tracker = _trackers[j];
            if (!_horizon.Evidence.InUse[j])
            {
                tracker.Interrupt();
                continue;
            }

            if (!HasReading(j))
            {
                tracker.Pass();
                continue;
            }

            tracker.Compare(_horizon.Latest[j].Value, SigmaOf(j));
            spikes += tracker.EndsSpike ? 1 : 0;
            if (!_isLevel[j] && _horizon.Age > 1)
            {
                _crowd.Add(tracker.Surprise, _followsLoad[j]);
            }

            if (tracker.Run != 0)
            {
                _far.Add(j);
            }
        }

        _spikeRate.Add((double)spikes / _horizon.Meters.Length, memory: 500);
    }

    /// <summary>The run of far readings on one side that is too long for spikes, at their present rate.</summary>
    private int LongestBurst()
    {
        double chance = (_spikeRate.Value + 0.002) / 2;
        double length = Math.Log(FalseJumps / (2 * _horizon.Meters.Length)) / Math.Log(chance);
        return (int)Math.Clamp(Math.Ceiling(length - 0.2), Quorum, 2 * Quorum);
    }

    private void BelieveRuns()
    {
        int burst = LongestBurst();
        foreach (int j in _far)
        {
            TagTracker tracker = _trackers[j];
            bool jumpsOften = tracker.JumpShare > 0.5 || !_unit.Habits[j].IsLively || Math.Abs(tracker.Run) > 1;
            bool outlastsSpikes = Math.Abs(tracker.Run) >= burst;
            _isBelieved[j] = outlastsSpikes || _unit.Switches.HaveChanged || (tracker.IsMoving && jumpsOften);
        }

        // Tags that share an equation vouch for each other, so their runs add up.
        for (int row = 0; row < _model.Equations.Count && _far.Count > 1; row++)
        {
            int together = 0;
            foreach (int j in _model.Equations.ColumnsOf(row))
            {
                together += SupportFrom(j);
            }

            if (together <= burst)
            {
                continue;
            }

            foreach (int j in _model.Equations.ColumnsOf(row))
            {
                if (SupportFrom(j) > 0)
                {
                    _isBelieved[j] = true;
                }
            }
        }

        _far.RemoveAll(j => !_isBelieved[j]);
        if (_far.Count > 0)
        {
            RestartAround(_far.ToDictionary(j => j, j => Math.Abs(_trackers[j].Run)));
        }
    }

    /// <summary>How much a tag's run speaks for its neighbours'. One far reading at rest is likelier a spike.</summary>
    private int SupportFrom(int j)
    {
        int run = j < _trackers.Length ? Math.Abs(_trackers[j].Run) : 0;
        if (run == 1)
        {
            return _trackers[j].IsMoving ? 2 : 0;
        }

        return run;
    }

    /// <summary>
    /// What shares an equation with a tag that jumped may have moved too, by too little to show. Its old samples
    /// would hold the estimate back.
    /// </summary>
    private void RestartAround(Dictionary<int, int> jumped)
    {
        for (int row = 0; row < _model.Equations.Count; row++)
        {
            int newest = 0;
            foreach (int j in _model.Equations.ColumnsOf(row))
            {
                newest = Math.Max(newest, jumped.GetValueOrDefault(j));
            }

            if (newest == 0)
            {
                continue;
            }

            foreach (int j in _model.Equations.ColumnsOf(row))
            {
                if (_horizon.Evidence.InUse[j] && _model.Variables[j].HasMeter)
                {
                    _horizon.Forget(j, newest);
                }
            }
        }

        // A jump without a switch to explain it may be a fault, which the diagnosis needs its time to see.
        foreach ((int j, int newest) in jumped)
        {
            Restart(j, newest, doubt: _unit.Switches.HaveChanged ? 0 : _unit.Times.Dwell);
        }
    }

    private void Restart(int j, int newest, int doubt)
    {
        _horizon.Forget(j, newest);
        _isBelieved[j] = true;
        if (!_trackers[j].IsMoving && !_unit.Switches.HaveChanged)
        {
            _doubtedUntil[j] = Math.Max(_doubtedUntil[j], _cycle + doubt);
        }
    }
}
