using MathNet.Numerics.LinearAlgebra;
using Recond.Estimation.Methods;
using Recond.Estimation.Results;
using Recond.Models;
using Recond.Numerics.Losses;
using Recond.Tests.Support;

namespace Recond.Tests.Estimation;

/// <summary>Checks solutions against the conditions of Karush, Kuhn and Tucker, with dense algebra.</summary>
public sealed class OptimalityTests
{
    public static TheoryData<string> Methods => [.. Method.Names.Where(name => name != "mimt")];

    [Theory]
    [MemberData(nameof(Methods))]
    public void Random_bounded_problems_with_gross_errors_are_solved_to_optimality(string method) => Assert.All(
        Enumerable.Range(1, 200), seed =>
    {
        RandomPlant plant = Bounded(seed, unmeasured: 0.15);

        CycleResult result = plant.Model().Reconcile(method, plant.Readings);

        Assert.Null(result.Failure);
        double[] x = result.Values();
        if (!x.Any(double.IsNaN))
        {
            Assert.All(x.Index(), entry => Assert.InRange(entry.Item, plant.Min[entry.Index], plant.Max[entry.Index]));
            Near.Equal(0, ((plant.A * Vector<double>.Build.Dense(x)) - plant.B).InfinityNorm(), 1e-7, "balances");
            Near.Equal(0, UnopposedSlope(plant, Method.Named(method).Loss, x), 2e-4, "slope");
        }
    });

    [Fact]
    public void Bounds_on_unobservable_variables_still_bind_the_rest()
    {
        UnitModel model = Plants.Parse("""
            name: split
            variables:
              feed: { sigma: 1 }
              a: { min: 2 }
              b: { min: 3 }
            nodes:
              tee: { in: [feed], out: [a, b] }
            """);

        CycleResult result = model.Reconcile("wls", [4]);

        Near.Equal(5, result.Of("feed").Value, 1e-7);
        Assert.Equal(VariableClass.Unobservable, result.Of("a").Class);
    }

    [Fact]
    public void A_bound_moves_the_other_values_and_is_not_a_clip()
    {
        UnitModel model = Plants.Parse("""
            name: drum
            variables:
              feed: { sigma: 1 }
              steam: { sigma: 1 }
              purge: { min: 0 }
            nodes:
              drum: { in: [feed], out: [steam, purge] }
            """);

        CycleResult result = model.Reconcile("wls", [40, 42]);

        Assert.Equal(0, result.Of("purge").Value);
        Near.Equal(41, result.Of("feed").Value, 1e-9);
        Near.Equal(2, result.Global.Chi2, 1e-9);
    }

    [Fact]
    public void A_named_inequality_holds_and_costs_nothing_when_it_is_slack()
    {
        UnitModel model = Plants.Parse("""
            name: approach
            variables:
              hot: { sigma: 1 }
              cold: { sigma: 1 }
            constraints:
              pinch: hot >= cold + 5
              ring: hot^2 + cold^2 <= 1e6
            """);

        Assert.Equal([60, 50], model.Reconcile("wls", [60, 50]).Values());
        Assert.Equal([54.5, 49.5], model.Reconcile("wls", [53, 51]).Values(), (a, b) => Math.Abs(a - b) < 1e-7);
        Assert.Equal([800, 600], model.Reconcile("wls", [808, 606]).Values(), (a, b) => Math.Abs(a - b) < 1e-5);
    }

    private static RandomPlant Bounded(int seed, double unmeasured)
    {
        var random = new Random(seed);
        var plant = RandomPlant.Generate(seed, unmeasured);
        double Room() =>
            random.Next(3) switch { 0 => double.PositiveInfinity, 1 => random.NextDouble(), _ => random.Next(2) * 5 };
        return plant with
        {
            Min = [.. plant.Truth.Select(value => value - Room())],
            Max = [.. plant.Truth.Select(value => value + Room())],
            Readings = [.. plant.Readings.Select(
                (value, j) => value + (random.Next(6) == 0 ? 15 * plant.Sigmas[j] * random.Normal() : 0))],
        };
    }

    /// <summary>
    /// The length of the gradient along the balances, after the bounds that hold have pushed back as best they can.
    /// Those forces, which may not be negative, are found by coordinate descent.
    /// </summary>
    private static double UnopposedSlope(RandomPlant plant, ILoss loss, double[] x)
    {
        Matrix<double> along = DenseReference.NullSpace(plant.A).Transpose();
        Vector<double> slope = along * Vector<double>.Build.Dense(x.Length, j =>
        {
            double r = (x[j] - plant.Readings[j]) / plant.Sigmas[j];
            return plant.Sigmas[j] > 0 ? loss.At(Math.Abs(r)).Weight * r / plant.Sigmas[j] : 0;
        });
        Vector<double>[] pushes = [.. Enumerable.Range(0, x.Length)
            .SelectMany(j => new[]
            {
                (Gap: x[j] - plant.Min[j], Push: -along.Column(j)),
                (Gap: plant.Max[j] - x[j], Push: along.Column(j)),
            })
            .Where(bound => bound.Gap < 1e-6 && bound.Push.L2Norm() > 1e-9)
            .Select(bound => bound.Push.Normalize(2))];
        double[] forces = new double[pushes.Length];
        for (int sweep = 0; sweep < 200_000 && pushes.Length > 0 && slope.L2Norm() > 1e-4; sweep++)
        {
            for (int k = 0; k < pushes.Length; k++)
            {
                double change = Math.Max(-forces[k], -slope.DotProduct(pushes[k]));
                (forces[k], slope) = (forces[k] + change, slope + (change * pushes[k]));
            }
        }

        return slope.L2Norm();
    }
}
