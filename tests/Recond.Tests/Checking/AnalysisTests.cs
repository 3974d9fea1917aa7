using MathNet.Numerics.Distributions;
using Recond.Estimation.Checking;
using Recond.Estimation.Results;
using Recond.Models;
using Recond.Tests.Support;

namespace Recond.Tests.Checking;

/// <summary>What the analysis foretells, against what happens when it is tried on a dense reference.</summary>
public sealed class AnalysisTests
{
    private const int Seeds = 150;

    [Fact]
    public void Classes_sigmas_and_redundancies_are_those_of_the_reference()
    {
        foreach ((int seed, RandomPlant plant, ModelAnalysis analysis) in RandomPlants())
        {
            var reference = new DenseReference(plant);
            Assert.Equal(reference.Dof, analysis.Dof);
            Assert.Equal(reference.Variables.Select(v => v.Class), analysis.Variables.Select(v => v.Class));
            Assert.All(analysis.Variables, (found, j) =>
            {
                (double before, double after) = (plant.Sigmas[j], reference.Variables[j].Sigma);
                Near.Equal(after, found.Sigma, 1e-6 * (1 + after), $"seed {seed}");
                Near.Equal(before > 0 ? 1 - Math.Pow(after / before, 2) : double.NaN, found.Redundancy, 1e-6);
                Assert.Equal(found.Class == VariableClass.Redundant, found.DetectableBias > 0);
            });
        }
    }

    [Fact]
    public void Two_meters_are_in_a_group_just_if_losing_one_leaves_the_other_unchecked()
    {
        int groups = 0;
        foreach ((_, RandomPlant plant, ModelAnalysis analysis) in RandomPlants())
        {
            int[] redundant = [.. Enumerable.Range(0, plant.Count)
                .Where(j => analysis.Variables[j].Class == VariableClass.Redundant)];
            foreach (int lost in redundant.Where(_ => plant.Sigmas.Count(sigma => sigma > 0) > 1))
            {
                var without = new DenseReference(WithSigma(plant, lost, 0));
                Assert.Equal(
                    redundant.Where(j => without.Variables[j].Class != VariableClass.Redundant),
                    analysis.Twins.SingleOrDefault(group => group.Contains(lost)) ?? [lost]);
            }

            groups += analysis.Twins.Count;
        }

        Assert.True(groups > 50);
    }

    [Fact]
    public void The_advice_comes_true_when_the_meter_is_added_and_no_other_place_is_better()
    {
        foreach ((int seed, RandomPlant plant, ModelAnalysis analysis) in RandomPlants())
        {
            var before = new DenseReference(plant);
            MeterAdvice[] truth = [.. Enumerable.Range(0, plant.Count).Select(j => AddMeter(plant, before, j))];
            IEnumerable<MeterAdvice> best = truth
                .OrderByDescending(gain => (gain.MadeObservable, gain.MadeRedundant, gain.VarianceRemoved));

            Assert.Equal(Math.Min(3, plant.Count), analysis.Advice.Count);
            foreach ((MeterAdvice advice, MeterAdvice ranked) in analysis.Advice.Zip(best))
            {
                Assert.All([truth[advice.Variable], ranked], expected =>
                {
                    Assert.Equal(
                        (seed, expected.MadeObservable, expected.MadeRedundant),
                        (seed, advice.MadeObservable, advice.MadeRedundant));
                    Near.Equal(expected.VarianceRemoved, advice.VarianceRemoved, 1e-5, $"seed {seed}");
                });
            }
        }
    }

    /// <summary>Every meter has an offset of one sigma, as the analysis allows where no accuracy is stated.</summary>
    [Theory]
    [InlineData("steam", "F3")]
    [InlineData("steam", "F1")]
    [InlineData("bypass", "F2")]
    [InlineData("exchangers", "T_A7")]
    public void The_smallest_detectable_bias_is_found_9_times_in_10(string example, string meter)
    {
        const int trials = 1000;
        UnitModel stated = Plants.Load(example);
        UnitModel model = stated with { Variables = [.. stated.Variables.Select(v => v with { Offset = v.Noise })] };
        ModelAnalysis analysis = ModelAnalyser.Analyse(stated);
        int tests = analysis.Variables.Count(variable => variable.Class == VariableClass.Redundant);
        double limit = Normal.InvCDF(0, 1, (1 + Math.Pow(0.95, 1.0 / tests)) / 2);
        double[] truth = [.. model.Variables.Select(variable => variable.Nominal!.Value)];
        truth[model.IndexOf(meter)] += analysis.Variables[model.IndexOf(meter)].DetectableBias;
        var random = new Random(1);

        int found = Enumerable.Range(0, trials).Count(_ =>
        {
            double[] offset = model.Noisy(truth, random);
            double[][] rows = [.. Enumerable.Range(0, model.Horizon).Select(_ => model.Noisy(offset, random))];
            return model.Reconcile("wls", rows).Of(meter).Z > limit;
        });

        Assert.InRange(found, 870, 930);
    }

    private static IEnumerable<(int Seed, RandomPlant Plant, ModelAnalysis Analysis)> RandomPlants() =>
        from seed in Enumerable.Range(0, Seeds)
        let plant = RandomPlant.Generate(seed)
        select (seed, plant, ModelAnalyser.Analyse(plant.Model() with { Horizon = 1 }));

    private static RandomPlant WithSigma(RandomPlant plant, int place, double sigma) => plant with
    {
        Sigmas = [.. plant.Sigmas.Select((old, j) => j == place ? sigma : old)],
        Readings = plant.Truth,
    };

    /// <summary>The new meter is as good as its variable is now known. Two on one variable act as one.</summary>
    private static MeterAdvice AddMeter(RandomPlant plant, DenseReference before, int place)
    {
        const double exact = 1e-7;
        (double old, double added) = (plant.Sigmas[place], before.Variables[place].Sigma);
        double sigma = old > 0
            ? added > exact ? old * added / double.Hypot(old, added) : old
            : added > exact ? added : 1;
        var changes = before.Variables.Zip(new DenseReference(WithSigma(plant, place, sigma)).Variables).ToArray();
        return new MeterAdvice(
            place,
            changes.Count(pair => pair is ({ Class: VariableClass.Unobservable }, { Sigma: >= 0 })),
            changes.Where((pair, j) => pair.First.Class == VariableClass.Nonredundant
                && (j == place || pair.Second.Class == VariableClass.Redundant)).Count(),
            changes.Where(pair => pair.First.Sigma >= 0).Average(pair =>
                pair.First.Sigma > exact ? 1 - Math.Pow(pair.Second.Sigma / pair.First.Sigma, 2) : 0));
    }
}
