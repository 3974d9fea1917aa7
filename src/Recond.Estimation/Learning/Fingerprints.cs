using System.Globalization;
using Recond.Models;
using Recond.Models.Equations;

namespace Recond.Estimation.Learning;

/// <summary>
/// Short codes that change when a balance comes to mean something else: other streams, constants, tags or scales. They
/// do not change with the order of the file, its sigmas or its nominals. They are stored, so they must stay as they
/// are.
/// </summary>
internal static class Fingerprints
{
    private const uint Prime = 16_777_619;
    private const uint Start = 2_166_136_261;

    /// <summary>The name and fingerprint of each balance, or of each sensor of a dynamic model.</summary>
    public static (string Name, string Fingerprint)[] OfResiduals(UnitModel model)
    {
        uint[] variables = [.. model.Variables.Select(Hash)];
        IEnumerable<double> values = variables.Select(hash => 1 + (hash / (double)uint.MaxValue));
        double[] point = [.. values, .. model.Auxiliaries.Select(_ => 1.5)];
        if (model.Dynamics is { } dynamics)
        {
            IEnumerable<int> rows = Enumerable.Range(0, dynamics.States.Count);
            uint states = Sum(rows.Select(row => Hash(dynamics.Derivatives, row, point)));
            string OfSensor(int j) => Text(Mix(states + variables[j], model.Variables[j].Formula ?? ""));
            return [.. model.Variables.Index()
                .Where(entry => entry.Item is { IsMeasured: true, IsInput: false })
                .Select(sensor => (sensor.Item.Name, OfSensor(sensor.Index)))];
        }

        // The rows that a balance adds, for its roots and delays, count as part of it.
        Dictionary<string, uint> hashes = [];
        for (int row = 0; row < model.FirstZeroRow; row++)
        {
            string name = model.Row(row).Name;
            hashes[name] = hashes.GetValueOrDefault(name) + Hash(model.AllEquations, row, point);
        }

        foreach ((int k, PastValue past) in model.PastValues.Index())
        {
            hashes[model.Auxiliaries[past.Auxiliary].Source.Name] += Hash(model.PastArguments, (2 * k) + 1, point);
        }

        foreach (Tank tank in model.Tanks)
        {
            uint inventories = Sum(tank.Inventories.Select(held => Mix(variables[held.Level], held.FlowPerSlope)));
            hashes[model.Balances[tank.Row].Name] += inventories;
        }

        return [.. model.Balances.Select(balance => (balance.Name, Text(hashes[balance.Name])))];
    }

    public static string OfMeter(Variable meter) => Text(Hash(meter));

    public static string OfText(string text) => Text(Mix(Start, text));

    private static string Text(uint hash) => hash.ToString("x8", CultureInfo.InvariantCulture);

    private static uint Sum(IEnumerable<uint> hashes) => hashes.Aggregate(0u, (sum, hash) => sum + hash);

    private static uint Hash(Variable variable) =>
        Mix(Mix(Mix(Mix(Start, variable.Name), variable.Tag), variable.Conversion.Scale), variable.Conversion.Offset);

    /// <summary>A row's value at a point that follows from its variables' own fingerprints.</summary>
    private static uint Hash(EquationSystem system, int row, double[] point)
    {
        double value = system.Evaluate(row, point, [], new double[system.IsLinearRow(row) ? 0 : system.ScratchLength]);
        return Mix(Start, value);
    }

    /// <summary>Five digits, so that another machine's rounding gives the same.</summary>
    private static uint Mix(uint hash, double number) => Mix(hash, number.ToString("E4", CultureInfo.InvariantCulture));

    /// <summary>FNV-1a.</summary>
    private static uint Mix(uint hash, string text) => text.Aggregate(hash, (sum, letter) => (sum ^ letter) * Prime);
}
