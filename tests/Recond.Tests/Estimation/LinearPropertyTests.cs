using MathNet.Numerics.LinearAlgebra;
using Recond.Estimation.Cycles;
using Recond.Estimation.Results;
using Recond.Models;
using Recond.Tests.Support;

namespace Recond.Tests.Estimation;

public sealed class LinearPropertyTests
{
    private static readonly IEnumerable<int> Seeds = Enumerable.Range(1, 600);

    [Fact]
    public void Random_plants_agree_with_the_dense_reference() => Assert.All(Seeds, seed =>
    {
        var plant = RandomPlant.Generate(seed);
        AssertAgrees(new DenseReference(plant), plant.Model().Reconcile("wls", plant.Readings));
    });

    [Fact]
    public void Correlated_meters_agree_with_the_dense_reference() => Assert.All(Seeds, seed =>
    {
        var random = new Random(seed);
        var plant = RandomPlant.Generate(seed);
        int[] meters = [.. Enumerable.Range(0, plant.Count).Where(j => plant.Sigmas[j] > 0)];
        random.Shuffle(meters);
        plant = plant with
        {
            Correlations = [.. meters.Zip(meters.Skip(1), (a, b) => (a, b, random.Between(-0.45, 0.45)))
                .Where(_ => random.Next(2) == 0)],
        };

        CycleResult result = plant.Model().Reconcile("wls", plant.Readings);

        AssertAgrees(new DenseReference(plant), result);
    });

    [Fact]
    public void Balances_close_for_every_method() => Assert.All(Seeds.Take(150), seed =>
    {
        var plant = RandomPlant.Generate(seed, unmeasured: 0);
        plant.Readings[seed % plant.Count] += 30 * plant.Sigmas[seed % plant.Count];
        UnitModel model = plant.Model();
        Assert.All(Recond.Estimation.Methods.Method.Names, method =>
        {
            Vector<double> x = Vector<double>.Build.Dense(model.Reconcile(method, plant.Readings).Values());
            Near.Equal(0, ((plant.A * x) - plant.B).InfinityNorm(), 1e-9, method);
        });
    });

    [Theory]
    [InlineData("wls")]
    [InlineData("sim")]
    public void Neither_the_order_of_variables_nor_their_units_matter(string method) => Assert.All(Seeds, seed =>
    {
        var random = new Random(-seed);
        var plant = RandomPlant.Generate(seed);
        int[] order = [.. Enumerable.Range(0, plant.Count)];
        random.Shuffle(order);
        double[] units = [.. order.Select(_ => Math.Pow(10, random.Between(-6, 6)))];
        RandomPlant recast = plant.Recast(order, units, [.. plant.B.Select(_ => Math.Pow(10, random.Between(-6, 6)))]);

        CycleResult before = plant.Model().Reconcile(method, plant.Readings);
        CycleResult after = recast.Model().Reconcile(method, recast.Readings);

        Assert.Equal(before.Global.Dof, after.Global.Dof);
        Near.Equal(before.Global.Chi2, after.Global.Chi2, 1e-6);
        for (int k = 0; k < order.Length; k++)
        {
            Assert.Equal(before.Variables[order[k]].Class, after.Variables[k].Class);
            Near.Equal(before.Variables[order[k]].Value, after.Variables[k].Value / units[k], 1e-5, "value");
            Near.Equal(before.Variables[order[k]].Sigma, after.Variables[k].Sigma / units[k], 1e-5, "sigma");
        }
    });

    [Fact]
    public void A_running_unit_follows_meters_that_come_and_go() => Assert.All(Seeds.Take(100), seed =>
    {
        var random = new Random(seed);
        var plant = RandomPlant.Generate(seed, unmeasured: 0.1);
        UnitModel model = plant.Model() with { Horizon = 1, Method = "wls" };
        var unit = new Unit(model);
        for (int cycle = 1; cycle <= 8; cycle++)
        {
            double[] sigmas = [.. plant.Sigmas.Select((sigma, j) => j > 0 && random.Next(5) == 0 ? 0 : sigma)];
            double[] readings = [.. plant.Readings.Select((reading, j) => sigmas[j] > 0 ? reading : double.NaN)];
            AssertAgrees(
                new DenseReference(plant with { Sigmas = sigmas }), Plants.Step(unit, model.Snapshot(readings, cycle)));
        }
    });

    [Fact]
    public void A_closed_loop_a_billion_times_its_make_up_is_still_checked()
    {
        UnitModel model = Plants.Parse("""
            name: cooling
            variables:
              supply: { sigma: 1e7 }
              back:   { sigma: 1e7 }
              makeup: { sigma: 0.01 }
              purge:  { sigma: 0.01 }
            nodes:
              basin: { in: [back, makeup], out: [supply] }
              users: { in: [supply], out: [back, purge] }
            """);

        CycleResult result = model.Reconcile("wls", [1.01e9, 0.99e9, 1.01, 0.99]);

        Assert.Equal(2, result.Global.Dof);

        // A double holds 1e9 to 1e-7, which is 1e-5 of the small meters' sigma.
        Near.Equal(4, result.Global.Chi2, 1e-4);
        Near.Equal(1, result.Of("purge").Value, 1e-7);
        Near.Equal(0.01 / Math.Sqrt(2), result.Of("makeup").Sigma, 1e-12);
        Near.Equal(1e9 + 0.5, result.Of("supply").Value, 1e-3);
    }

    private static void AssertAgrees(DenseReference expected, CycleResult result)
    {
        Assert.Null(result.Failure);
        Assert.Equal(expected.Dof, result.Global.Dof);
        Near.Equal(expected.Chi2, result.Global.Chi2, 1e-7, "chi2");
        foreach ((int j, VariableResult found) in result.Variables.Index())
        {
            (VariableClass kind, double value, double sigma, double z) = expected.Variables[j];
            Assert.Equal(kind, found.Class);
            Near.Equal(value, found.Value, 1e-7 * (1 + sigma), "value");
            Near.Equal(sigma, found.Sigma, 1e-7 * (1 + sigma), "sigma");
            Near.Equal(z, found.Z, 1e-4, "z");
        }
    }
}
