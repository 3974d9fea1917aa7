using Recond.Estimation;
using Recond.Estimation.Cycles;
using Recond.Estimation.Results;
using Recond.Models;
using Recond.Testing;

namespace Recond.Tests.Support;

/// <summary>Short ways to get a model, feed it and read its result.</summary>
internal static class Plants
{
    public static readonly DateTimeOffset Start = new(2026, 1, 1, 0, 0, 0, TimeSpan.Zero);

    public static string Example(string name, string file = "model.yaml") => Repository.PathTo("config", name, file);

    public static UnitModel Load(string example) => ModelLoader.Load(Example(example));

    public static UnitModel Parse(string yaml) => ModelLoader.Parse(yaml, "model.yaml");

    /// <summary>A snapshot of readings in the order of the model's variables; NaN is a bad one.</summary>
    public static Snapshot Snapshot(this UnitModel model, IReadOnlyList<double> readings, long cycle = 1)
    {
        var snapshot = new Snapshot(model.Variables.Count) { Time = Start + (cycle * model.Cycle) };
        for (int j = 0; j < readings.Count; j++)
        {
            snapshot.Samples[j] = double.IsNaN(readings[j]) ? Sample.Bad : Sample.Fresh(readings[j]);
        }

        return snapshot;
    }

    public static CycleResult Reconcile(this UnitModel model, string method, params double[][] rows) =>
        new Batch(model with { Method = method }, [.. rows.Select((row, k) => model.Snapshot(row, k + 1))], [])
            .Reconcile();

    public static CycleResult Step(this Unit unit, Snapshot snapshot) =>
        unit.Step(snapshot, TestContext.Current.CancellationToken);

    public static VariableResult Of(this CycleResult result, string variable) =>
        result.Variables[result.Model.IndexOf(variable)];

    public static double[] Values(this CycleResult result) => [.. result.Variables.Select(variable => variable.Value)];

    /// <summary>The truth with each meter's noise added.</summary>
    public static double[] Noisy(this UnitModel model, IReadOnlyList<double> truth, Random random) =>
        [.. model.Variables.Select(
            (variable, j) => truth[j] + (random.Normal() * variable.Noise.At(Math.Abs(truth[j]))))];

    public static double Normal(this Random random) => MathNet.Numerics.Distributions.Normal.Sample(random, 0, 1);

    public static double Between(this Random random, double low, double high) =>
        low + ((high - low) * random.NextDouble());
}
