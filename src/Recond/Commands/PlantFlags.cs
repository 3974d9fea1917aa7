using System.CommandLine;
using Recond.Models;
using Recond.Models.Files;
using Recond.Simulation.Plants;

namespace Recond.Commands;

/// <summary>The options that say how a simulated plant's meters err and fail.</summary>
internal sealed class PlantFlags
{
    private static readonly PlantOptions Defaults = new();

    private readonly Option<int> _seed = new("--seed")
    {
        Description = "The same seed gives the same readings.",
        DefaultValueFactory = _ => Defaults.Seed,
    };

    private readonly Option<string[]> _faults = new("--fault")
    {
        HelpName = "fault",
        Description = $"{FaultText.Form}, such as bias:F13=6@20-60; may be repeated. KIND is bias (SIZE in sigmas, "
            + "default 6), drift (sigmas a cycle, 0.1), noisy (factor, 5), frozen or missing.",
    };

    private readonly Option<double> _spikes = new("--spikes")
    {
        Description = "The share of readings that are spikes, such as 0.02.",
    };

    private readonly Option<double> _spikeSize = new("--spike-size")
    {
        Description = "The size of a spike, in sigmas.",
        DefaultValueFactory = _ => Defaults.SpikeSize,
    };

    private readonly Option<double> _correlation = new("--correlation")
    {
        Description = "The noise's lag-1 correlation.",
    };

    private readonly Option<double> _offsets = new("--offsets")
    {
        Description = "Give each meter a fixed offset of up to this many sigmas.",
    };

    public IEnumerable<Option> Options => [_seed, _faults, _spikes, _spikeSize, _correlation, _offsets];

    /// <exception cref="BadInputException">There are problems, whether found here or before.</exception>
    public SimulatedPlant Build(ParseResult parsed, UnitModel model, Problems problems)
    {
        var options = new PlantOptions
        {
            Seed = parsed.GetValue(_seed),
            SpikeRate = Within(_spikes, 1),
            SpikeSize = Within(_spikeSize, 1_000_000),
            Correlation = Within(_correlation, 0.999),
            LargestOffset = Within(_offsets, 1000),
        };
        Fault?[] faults = [.. (parsed.GetValue(_faults) ?? [])
            .Select(text => FaultText.Parse(text, model, new Place($"{_faults.Name} {text}"), problems))];
        problems.ThrowIfAny();

        var plant = new SimulatedPlant(model, options);
        foreach (Fault fault in faults.OfType<Fault>())
        {
            plant.Add(fault);
        }

        return plant;

        double Within(Option<double> option, double most)
        {
            double value = parsed.GetValue(option);
            if (!(value >= 0 && value <= most))
            {
                problems.Add(new Place(option.Name), $"{value} is out of range; give a number from 0 to {most}");
            }

            return value;
        }
    }
}
