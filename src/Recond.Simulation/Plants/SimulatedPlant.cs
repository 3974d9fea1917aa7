using Recond.Estimation;
using Recond.Models;
using Recond.Models.Files;

namespace Recond.Simulation.Plants;

/// <summary>
/// A plant at its model's design point, read by meters that err and fail. The same model, options and faults give
/// the same readings. Faults may be added from any thread while it runs.
/// </summary>
public sealed class SimulatedPlant
{
    private readonly Lock _gate = new();
    private readonly double[] _truth;
    private readonly SimulatedMeter?[] _meters;
    private long _cycle;

    /// <exception cref="BadInputException">The model's nominal values do not give a design point.</exception>
    public SimulatedPlant(UnitModel model, PlantOptions options)
    {
        var random = new Random(options.Seed);
        Model = model;
        _truth = DesignPoint.Of(model);
        _meters = [.. model.Variables.Select(v => v.IsMeasured ? new SimulatedMeter(v, options, random) : null)];
    }

    public UnitModel Model { get; }

    public void Add(Fault fault)
    {
        lock (_gate)
        {
            (_meters[fault.Variable] ?? throw new ArgumentException("It has no meter.", nameof(fault))).Add(fault);
        }
    }

    public PlantCycle Step()
    {
        lock (_gate)
        {
            _cycle++;
            double[] readings = new double[_truth.Length];
            for (int i = 0; i < readings.Length; i++)
            {
                readings[i] = _meters[i]?.Read(_truth[i], _cycle) ?? double.NaN;
            }

            return new PlantCycle(_cycle, readings, _truth);
        }
    }
}
