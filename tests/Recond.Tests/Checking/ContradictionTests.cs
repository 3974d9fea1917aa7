using Recond.Estimation.Checking;
using Recond.Models.Files;
using Recond.Tests.Support;
using static Recond.Tests.Models.ModelText;

namespace Recond.Tests.Checking;

public sealed class ContradictionTests
{
    [Theory]
    [InlineData("equations:\n  e: a = b + c + 1", "9:3: equations.e", "contradicts split")]
    [InlineData("equations:\n  e: b = 1\n  f: c = 1\n  g: a = 3", "11:3: equations.g", "contradicts split, e and f")]
    [InlineData("equations:\n  e: a = a + 1", "9:3: equations.e", "contradicts itself")]
    [InlineData("constraints:\n  e: a <= 3\n  f: a >= 5", "10:3: constraints.f", "cannot hold together")]
    public void Contradictory_balances_are_named(string lines, string place, string words) =>
        AssertRefused(Splitter + lines, place, words);

    [Fact]
    public void Bounds_that_no_balanced_flows_can_meet_are_named()
    {
        string yaml = Meters + "  d: { max: 3 }\n  e: { min: 5 }\nnodes:\n  pipe: { in: d, out: e }";

        string message = Assert.Single(ProblemsOf(yaml)).Message;

        Assert.All(["pipe", "the max of d", "the min of e"], part =>
            Assert.Contains(part, message, StringComparison.Ordinal));
    }

    [Fact]
    public void A_misspelt_stream_makes_no_false_contradiction() => AssertRefused(
        Meters + "nodes:\n  n: { in: a, out: bb }\nequations:\n  e: a = 2", "7:15: nodes.n.out", "unknown variable");

    [Fact]
    public void Balances_that_agree_to_rounding_are_only_dependent()
    {
        string yaml = Splitter + "equations:\n  e: b = 0.1\n  f: c = 0.2\n  g: a = 0.3";

        Assert.Single(ModelAnalyser.Analyse(Plants.Parse(yaml)).Dependences);
    }

    /// <summary>Three meters with one coefficient have a positive definite matrix only above -1/2.</summary>
    [Fact]
    public void A_correlation_matrix_that_is_not_positive_definite_is_refused_by_its_meters()
    {
        static string With(string r) => $"{Splitter}correlations:\n  - [a, b, {r}]\n  - [a, c, {r}]\n  - [b, c, {r}]";

        Assert.Equal(3, Plants.Parse(With("-0.49")).Correlations.Count);
        AssertRefused(With("-0.51"), "9:5: correlations[1]", "a, b and c cannot all hold");
    }

    [Fact]
    public void Nonlinear_equations_without_a_solution_are_named_by_the_analysis()
    {
        var model = Plants.Parse(Meters + "equations:\n  sound: b = c\n  never: a^2 = -1");

        Problem problem = Assert.Single(Assert.Throws<BadInputException>(() => ModelAnalyser.Analyse(model)).Problems);

        Assert.Equal("model.yaml:8:3: equations.never", problem.Place.ToString());
    }

    [Fact]
    public void A_sound_model_is_not_refused_for_a_poor_guess_at_its_operating_point()
    {
        var model = Plants.Parse(Meters + """
              share: { sigma: 0.01, min: 0, max: 1 }
              k:
            equations:
              e: k = ln(a - b - 100)
              f: a*share = b
            """);

        Assert.Equal(1, ModelAnalyser.Analyse(model).Dof);
    }
}
