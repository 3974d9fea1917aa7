using Recond.Models;
using Recond.Numerics.Location;

namespace Recond.Estimation.Diagnosis;

/// <summary>
/// What the readings themselves did when a fault began. The balances cannot tell a leak from the meter between its
/// node and the outside, but a failing meter moves alone and a leak moves the plant. Costs are in units of
/// chi-square, and bounded, since flows do sometimes move by coincidence.
/// </summary>
internal sealed class Witness
{
    /// <summary>The most that it costs if a cause did not move what it should have.</summary>
    private const double Unmoved = 12;

    /// <summary>And if the plant moved at the same time for no reason.</summary>
    private const double Coincidence = 24;

    /// <summary>Squared moves below these are noise: of one meter, and of any among many.</summary>
    private const double Noise = 5;
    private const double Stillness = 12;

    private const int FewestForLoad = 5;

    private readonly Lineup _lineup;
    private readonly UnitModel _model;

    /// <summary>Each meter's move beyond what the load did, and that move's standard deviation.</summary>
    private readonly Dictionary<int, (double Move, double Deviation)> _moves = [];
    private readonly double _allMoves;
    private readonly double[] _leakCosts;
    private readonly int[][] _twins;

    public Witness(Lineup lineup, Episode episode, ScoreTest test)
    {
        (_lineup, _model) = (lineup, test.At.Model);
        HashSet<int> flows = [.. lineup.Causes.Where(cause => cause.IsLeak).SelectMany(Streams)];
        var readings = lineup.Causes.Where(cause => !cause.IsLeak).Select(cause => cause.Index).Union(flows)
            .Where(j => test.At.System.Measured[j] && !test.IsIgnored(j))
            .ToDictionary(j => j, episode.Readings);

        // Where few flows nearby have meters, others must tell what the load did.
        int[] near = [.. readings.Keys.Where(flows.Contains)];
        IEnumerable<int> others = _model.Nodes.SelectMany(node => node.In.Concat(node.Out))
            .Where(j => test.At.System.Measured[j]);
        double[] ratios = [.. near.Union(others).Take(Math.Max(near.Length, 2 * FewestForLoad))
            .Select(episode.Readings)
            .Select(meter => meter.Since / meter.Before)
            .Where(double.IsFinite)];
        double load = ratios.Length >= FewestForLoad ? Medians.Of(ratios) : 1;
        foreach ((int j, (double before, double since)) in readings)
        {
            double move = since - (flows.Contains(j) ? load * before : before);
            if (double.IsFinite(move))
            {
                _moves[j] = (move, test.Scales[j] * Math.Sqrt(episode.ReadingVariance));
            }
        }

        _allMoves = _moves.Keys.Sum(Movement);
        _leakCosts = [.. lineup.Causes.Select(cause => cause.IsLeak ? CostOfLeak(cause) : 0)];
        int[] meters = [.. Enumerable.Range(0, lineup.Count).Where(k => !lineup.Causes[k].IsLeak)];
        _twins = [.. lineup.Causes.Select((_, k) => Array.FindAll(meters, other => IsTwin(k, other)))];
    }

    /// <summary>What speaks against some causes of the lineup at these standardised sizes.</summary>
    public double Against(ReadOnlySpan<int> members, ReadOnlySpan<double> sizes)
    {
        (double cost, double unexplained) = (0, _allMoves);
        for (int m = 0; m < members.Length; m++)
        {
            (double own, double explained) = _lineup.Causes[members[m]].IsLeak
                ? (_leakCosts[members[m]], _allMoves)
                : OfMeter(members[m], sizes[m]);
            (cost, unexplained) = (cost + own, unexplained - explained);
        }

        return cost + Math.Clamp(unexplained, 0, Coincidence);
    }

    /// <summary>Between twins only the balances count: the one that stood still may be the one that is stuck.</summary>
    private (double Cost, double Explained) OfMeter(int k, double size)
    {
        (double cost, double explained) = (Unmoved, 0);
        foreach (int twin in _twins[k])
        {
            int j = _lineup.Causes[twin].Index;
            double bias = Math.Sign(_lineup.Correlations[k, twin]) * size / _lineup.Deviations[twin];
            double z = _moves.TryGetValue(j, out var meter) ? (meter.Move - bias) / meter.Deviation : 0;
            (cost, explained) = (Math.Min(cost, Math.Max(0, (z * z) - Noise)), Math.Max(explained, Movement(j)));
        }

        return (cost + (_lineup.Causes[k].IsAccumulation(_model) ? Coincidence : 0), explained);
    }

    /// <summary>A tank's accumulation is no meter that could stick, so it is nobody's twin.</summary>
    private bool IsTwin(int k, int other) => k == other || (_lineup.AreTwins(k, other)
        && !_lineup.Causes[k].IsAccumulation(_model) && !_lineup.Causes[other].IsAccumulation(_model));

    private double Movement(int j) => Math.Clamp(2 * (Square(j) - Stillness), 0, Coincidence);

    private double Square(int j) =>
        _moves.TryGetValue(j, out var meter) ? Math.Pow(meter.Move / meter.Deviation, 2) : 0;

    private IEnumerable<int> Streams(Cause leak) => _model.Nodes[leak.Index].In.Concat(_model.Nodes[leak.Index].Out);

    private double CostOfLeak(Cause leak) =>
        Streams(leak).All(_moves.ContainsKey) ? Math.Max(0, Unmoved - Streams(leak).Sum(Square)) : 0;
}
