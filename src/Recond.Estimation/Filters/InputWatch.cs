using System.Numerics;
using Recond.Models;

namespace Recond.Estimation.Filters;

/// <summary>
/// Finds spikes in an input that is read by a meter. One looks like a step until it ends, so by then the model has
/// been driven by it, and the sensors that disagree are right. Also finds that such a meter has frozen.
/// </summary>
internal sealed class InputWatch(Variable input)
{
    /// <summary>In the input's sigmas, from one reading to the next.</summary>
    private const double Jump = 8;

    /// <summary>In readings. What lasts longer is no spike.</summary>
    private const int Longest = 3;

    /// <summary>So many repeats are a freeze, after 32 readings that all changed and often turned.</summary>
    private const int Stuck = 10;
    private const int Turns = 14;

    // One bit for each reading, the newest lowest.
    private ulong _changes;
    private ulong _turns;
    private (double Reading, double Change) _fresh;
    private double _last = double.NaN;
    private double _jump;
    private int _age = Longest;

    /// <summary>Takes a fresh reading. A command may rest, and so may a flow at zero or a valve at its limit.</summary>
    public bool HasFrozen(double reading, int repeats)
    {
        double change = reading - _fresh.Reading;
        _changes = (_changes << 1) | (change != 0 ? 1UL : 0);
        _turns = (_turns << 1) | (change * _fresh.Change < 0 ? 1UL : 0);
        _fresh = (reading, change);
        return repeats == Stuck && input.Noise.IsGiven
            && (uint)(_changes >> Stuck) == uint.MaxValue && BitOperations.PopCount((uint)(_turns >> Stuck)) >= Turns
            && Math.Abs(reading) > Math.Max(3 * RobustUpdate.SigmaOf(input, reading), 0.02 * input.UsualLevel)
            && reading > Math.Max(input.Min, input.Range?.Low ?? double.MinValue) && reading < input.Max;
    }

    /// <summary>Takes a reading, and says whether it undoes a jump of just before.</summary>
    public bool EndsSpike(double reading)
    {
        (double change, _last) = (reading - _last, reading);
        bool jumps = input.Noise.IsGiven && Math.Abs(change) > Jump * RobustUpdate.SigmaOf(input, reading);
        bool ends = _age < Longest && change / _jump < -0.5;
        (_jump, _age) = jumps && !ends ? (change, 0) : (_jump, ends ? Longest : Math.Min(_age + 1, Longest));
        return ends;
    }
}
