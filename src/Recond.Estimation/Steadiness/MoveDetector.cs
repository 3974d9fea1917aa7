using MathNet.Numerics.Distributions;
using Recond.Estimation.Cycles;
using Recond.Estimation.Horizons;
using Recond.Models;

namespace Recond.Estimation.Steadiness;

/// <summary>
/// Steady-state detection. When the plant has moved, the horizon gives up the samples from before, and the unit is
/// not steady until it has filled again. Many tags that move together are believed at once. A few are believed when
/// they stay far off for longer than spikes would.
/// </summary>
internal sealed class MoveDetector(UnitModel model, Horizon horizon, NoiseLevels noise)
{
    private const double FarSigmas = 3.5;

    /// <summary>How often in a cycle spikes may pass for a move, in the whole unit.</summary>
    private const double FalseMoves = 1e-4;

    /// <summary>More far samples at once than spikes give this often are not believed yet, but not ignored.</summary>
    private const double Stirring = 2e-3;

    private readonly CrowdTest _crowd = new(model, horizon);
    private readonly double[] _perSigma = new double[horizon.Evidence.Samples.Width];

    /// <summary>Each tag's newest samples that lie far off on one side: their number, with that side's sign.</summary>
    private readonly int[] _runs = new int[model.Equations.Unknowns];
    private readonly long[] _runStarts = new long[model.Variables.Count];
    private readonly long[] _movedAt = new long[model.Variables.Count];
    private readonly long[] _steadyAt = new long[model.Variables.Count];
    private readonly List<int> _running = [];
    private double _spikeRate = 0.02;
    private int _far;
    private long _cycle;
    private long _lastCrowd = int.MinValue;

    /// <summary>Spikes do not come so many times in a row on one side.</summary>
    public int LongestBurst =>
        (int)Math.Clamp(
            Math.Ceiling(Math.Log(FalseMoves / (2 * horizon.Meters.Length)) / Math.Log((_spikeRate + 0.002) / 2) - 0.2),
            3,
            6);

    public long CyclesSinceLoadChange => _cycle - _lastCrowd;

    public bool HasJustMoved(int variable) => _movedAt[variable] == _cycle;

    /// <summary>
    /// Call it between a new snapshot and its reconciliation. It marks the tags whose horizon has not filled since
    /// they moved, and says whether there is none.
    /// </summary>
    public bool Observe(Span<bool> moving)
    {
        _cycle++;
        if (horizon.Age > 1)
        {
            CountRuns();
            if (_crowd.Run(horizon.Evidence, _perSigma) is var newest and > 0)
            {
                _lastCrowd = _cycle;
                foreach (int j in horizon.Meters)
                {
                    Restart(j, newest);
                }
            }
            else if (_running.Count > 0)
            {
                FollowRuns();
            }
        }

        noise.Observe();
        bool isSteady = true;
        bool isStirring = _far > 1
            && Poisson.CDF(horizon.Meters.Length * (_spikeRate + 0.002), _far - 1) > 1 - Stirring;
        foreach (int j in horizon.Meters)
        {
            moving[j] = (_cycle < _steadyAt[j] || (isStirring && _runs[j] != 0)) && horizon.Evidence.InUse[j];
            isSteady &= !moving[j];
        }

        return isSteady;
    }

    private void CountRuns()
    {
        Evidence evidence = horizon.Evidence;
        int spikes = _far = 0;
        _running.Clear();
        foreach (int j in horizon.Meters)
        {
            _perSigma[j] = evidence.InUse[j] ? 1 / (evidence.Scatters[j] * noise.Excess(j)) : 0;
            if (horizon.Latest[j].State == SampleState.Held)
            {
                continue;
            }

            double shift = (horizon.Latest[j].Value - evidence.Locations[j]) * _perSigma[j];
            int side = shift > FarSigmas ? 1 : shift < -FarSigmas ? -1 : 0;
            _far += Math.Abs(side);
            spikes += side == 0 && Math.Abs(_runs[j]) == 1 ? 1 : 0;
            _runs[j] = side * _runs[j] > 0 ? _runs[j] + side : side;
            _runStarts[j] = Math.Abs(_runs[j]) == 1 ? _cycle : _runStarts[j];
            if (Math.Abs(_runs[j]) > 1)
            {
                _running.Add(j);
            }
        }

        double rate = Math.Max(1.0 / (_cycle + 10), 1.0 / 500);
        _spikeRate += rate * (((double)spikes / horizon.Meters.Length) - _spikeRate);
    }

    /// <summary>Tags that share an equation vouch for each other, so their runs add up.</summary>
    private void FollowRuns()
    {
        int burst = LongestBurst;
        for (int row = 0; row < model.Equations.Count && _running.Count > 1; row++)
        {
            int together = 0;
            foreach (int j in model.Equations.ColumnsOf(row))
            {
                together += Math.Abs(_runs[j]) > 1 ? Math.Abs(_runs[j]) : 0;
            }

            foreach (int j in together > burst ? model.Equations.ColumnsOf(row) : [])
            {
                _runs[j] = Math.Abs(_runs[j]) > 1 ? burst : _runs[j];
            }
        }

        _running.RemoveAll(j => Math.Abs(_runs[j]) < burst);
        if (_running.Count > 0)
        {
            RestartAround(_running.ToDictionary(j => j, j => (int)Math.Min(_cycle - _runStarts[j] + 1, model.Horizon)));
        }
    }

    /// <summary>
    /// What shares an equation with a tag that moved may have moved too, by too little to show. Its old samples
    /// would hold the estimate back.
    /// </summary>
    private void RestartAround(Dictionary<int, int> moved)
    {
        for (int row = 0; row < model.Equations.Count; row++)
        {
            int newest = 0;
            foreach (int j in model.Equations.ColumnsOf(row))
            {
                newest = Math.Max(newest, moved.GetValueOrDefault(j));
            }

            foreach (int j in newest > 0 ? model.Equations.ColumnsOf(row) : [])
            {
                if (horizon.Evidence.InUse[j])
                {
                    horizon.Forget(j, newest);
                }
            }
        }

        foreach ((int j, int newest) in moved)
        {
            Restart(j, newest);
        }
    }

    private void Restart(int j, int newest)
    {
        horizon.Forget(j, newest);
        _movedAt[j] = _cycle;
        (_runs[j], _steadyAt[j]) = (0, _cycle + Math.Max(1, model.Horizon - newest));
    }
}
