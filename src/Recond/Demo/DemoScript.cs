using Recond.Models;
using Recond.Simulation.Plants;

namespace Recond.Demo;

/// <summary>
/// The demo's plot, round after round: one meter reads high, is named and substituted, and is taken back when it has
/// recovered; later another falls silent.
/// </summary>
internal sealed class DemoScript
{
    public const int CyclesPerRound = 160;

    private const string Healthy = "all meters are healthy, with noise and spikes";

    private readonly (Fault Fault, string Story)[] _scenes;
    private volatile string _story = Healthy;

    public DemoScript(UnitModel model)
    {
        Plant = new SimulatedPlant(model, new PlantOptions { SpikeRate = 0.02 });
        _scenes =
        [
            (new Fault(FaultKind.Bias, model.IndexOf("F13"), Size: 8, First: 20, Last: 70), "F13 reads 20 % high"),
            (new Fault(FaultKind.Missing, model.IndexOf("F8"), First: 100, Last: 135), "F8 has fallen silent"),
        ];
    }

    public SimulatedPlant Plant { get; }

    /// <summary>The truth about the plant just now, which the daemon has to find out for itself.</summary>
    public string Story => _story;

    public void Follow(PlantCycle cycle)
    {
        long inRound = cycle.Number % CyclesPerRound;
        long start = cycle.Number - inRound;
        string story = Healthy;
        foreach ((Fault fault, string told) in _scenes)
        {
            if (inRound == 1)
            {
                Plant.Add(fault with { First = start + fault.First, Last = start + fault.Last });
            }

            story = fault.First <= inRound && inRound <= fault.Last ? told : story;
        }

        _story = story;
    }
}
