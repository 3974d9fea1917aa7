using System.Diagnostics.CodeAnalysis;
using Recond.Models;
using Recond.Models.Files;
using Recond.Simulation.Dynamic;

namespace Recond.Simulation.Plants;

/// <summary>
/// A simulated plant, steady or dynamic. The same model, options and upsets give the same readings. Upsets may be
/// added and removed from any thread while it runs.
/// </summary>
public interface IPlant
{
    UnitModel Model { get; }

    /// <summary>The <see cref="IUpset.First"/> of an upset that is to begin now.</summary>
    long NextCycle { get; }

    /// <summary>Those that have not ended.</summary>
    IReadOnlyList<IUpset> Upsets { get; }

    /// <summary>The kind of plant that the model describes.</summary>
    /// <exception cref="BadInputException">The model's nominal values do not give a plant.</exception>
    static IPlant Of(UnitModel model, PlantOptions options) =>
        model.Dynamics is null ? new SimulatedPlant(model, options) : new DynamicPlant(model, options);

    /// <exception cref="BadInputException">This plant cannot have it.</exception>
    void Add(IUpset upset);

    /// <summary>Ends an upset with the next cycle. False if it is not there.</summary>
    bool Remove(IUpset upset);

    /// <exception cref="BadInputException">The plant has gone where its model has no value.</exception>
    [SuppressMessage("Naming", "CA1716", Justification = "A keyword only in Visual Basic; it matches Unit.Step.")]
    PlantCycle Step();
}
