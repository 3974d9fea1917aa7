using Recond.Models;

namespace Recond.Estimation.Filters;

/// <summary>
/// Finds spikes in an input that is read by a meter. One looks like a step until it ends, so by then the model has
/// been driven by it, and the sensors that disagree are right.
/// </summary>
internal sealed class InputWatch(Variable input)
{
    /// <summary>In the input's sigmas, from one reading to the next.</summary>
    private const double Jump = 8;

    /// <summary>In readings. What lasts longer is no spike.</summary>
    private const int Longest = 3;

    private double _last = double.NaN;
    private double _jump;
    private int _age = Longest;

    /// <summary>Takes a reading, and says whether it undoes a jump of just before.</summary>
    public bool EndsSpike(double reading)
    {
        double change = reading - _last;
        _last = reading;
        if (_age < Longest && change / _jump < -0.5)
        {
            _age = Longest;
            return true;
        }

        if (input.Noise.IsGiven && Math.Abs(change) > Jump * RobustUpdate.SigmaOf(input, reading))
        {
            _jump = change;
            _age = 0;
        }
        else
        {
            _age = Math.Min(_age + 1, Longest);
        }

        return false;
    }
}
