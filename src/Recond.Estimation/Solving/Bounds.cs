using Recond.Models;

namespace Recond.Estimation.Solving;

/// <summary>The limits of the unknowns: each variable's <c>min</c> and <c>max</c>, and the auxiliaries' own.</summary>
internal sealed class Bounds
{
    private readonly IReadOnlyList<Corner> _corners;
    private readonly bool _anyGiven;
    private readonly Stack<(int Unknown, double Lower, double Upper)> _held = new();

    public Bounds(UnitModel model)
    {
        Lower =
        [
            .. model.Variables.Select(variable => variable.Min),
            .. model.Auxiliaries.Select(auxiliary => auxiliary.Min),
        ];
        Upper =
        [
            .. model.Variables.Select(variable => variable.Max),
            .. model.Auxiliaries.Select(_ => double.PositiveInfinity),
        ];
        (_corners, _anyGiven) = (model.Corners, Lower.Concat(Upper).Any(double.IsFinite));
    }

    public double[] Lower { get; }

    public double[] Upper { get; }

    public bool Any => _anyGiven || _held.Count > 0;

    public double Clamp(int j, double value) => double.MinNative(Upper[j], double.MaxNative(Lower[j], value));

    public bool Allow(int j, double value) => value >= Lower[j] && value <= Upper[j];

    /// <summary>
    /// Holds still each unknown that has a corner within this share of its step, on that corner; false if there is
    /// none. A minimum on a corner has no slope that vanishes, so steps would cross it to and fro for ever.
    /// </summary>
    public bool HoldCorners(ReadOnlySpan<double> x, ReadOnlySpan<double> step, double share)
    {
        int before = _held.Count;
        foreach ((int j, IReadOnlyList<double> points) in _corners)
        {
            foreach (double point in points)
            {
                if (Math.Abs(point - x[j]) < share * Math.Abs(step[j]) && Lower[j] < Upper[j] && Allow(j, point))
                {
                    _held.Push((j, Lower[j], Upper[j]));
                    Lower[j] = Upper[j] = point;
                }
            }
        }

        return _held.Count > before;
    }

    /// <summary>Lets go of all corners; false if none was held.</summary>
    public bool ReleaseCorners()
    {
        bool any = _held.Count > 0;
        while (_held.TryPop(out (int Unknown, double Lower, double Upper) held))
        {
            (Lower[held.Unknown], Upper[held.Unknown]) = (held.Lower, held.Upper);
        }

        return any;
    }
}
