using Recond.Estimation.Diagnosis;
using Recond.Models;

namespace Recond.Estimation.Filters;

/// <summary>Follows a filter's sensor that is left out for a bias, and says when to take it back.</summary>
internal sealed class BiasWatch(UnitModel model, Faults faults, Fault fault)
{
    private const int OffDelay = 10;

    /// <summary>In the sensor's sigmas: a change so large from one reading to the next is the sensor's own.</summary>
    private const double Jump = 6;

    private double _error = faults.SizeOf(fault);

    /// <summary>What the error would be if the sensor had only ever jumped.</summary>
    private double _jumps = faults.SizeOf(fault);
    private double _last = double.NaN;

    public Fault Fault => fault;

    /// <param name="sigmas">Of the sensor, and of what the model alone says that it should read.</param>
    public void Observe(double innovation, double expected, (double Sensor, double Model) sigmas)
    {
        double jump = Math.Abs(innovation - _last) > Jump * sigmas.Sensor ? innovation - _last : 0;
        (_jumps, _last) = (_jumps + jump, innovation);
        _error += jump + ((innovation - _error - jump) / 4);

        // Back it comes when it agrees, or the model can no longer say otherwise. And also when the two have
        // crept further apart than it ever jumped: the plant has then left the model, which is the worse guide.
        bool agrees = Math.Abs(_error) < (2 * sigmas.Sensor) + (1.5 * sigmas.Model);
        bool hasCrept = Math.Abs(_error - _jumps) > Math.Abs(_jumps) + (Jump * sigmas.Sensor);
        fault.RecoveredCycles = agrees || hasCrept ? fault.RecoveredCycles + 1 : 0;
        if (fault.RecoveredCycles >= OffDelay)
        {
            faults.Remove(fault);
        }
        else if (!agrees && jump == 0 && Math.Abs((_error / faults.SizeOf(fault)) - 1) > 0.2)
        {
            faults.Describe(fault, _error, Sentences.Imbalance(fault, model, _error, expected));
        }
    }
}
