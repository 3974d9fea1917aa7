using Recond.Models.Files;
using Recond.Tests.Support;
using static Recond.Tests.Models.ModelText;

namespace Recond.Tests.Models;

public sealed class BadExpressionTests
{
    /// <summary>A bar stands before the character that must be blamed.</summary>
    [Theory]
    [InlineData("a + |* b = c", "expected a number, a name or '('")]
    [InlineData("a = b +|", "found the end")]
    [InlineData("a + b|", "'=' between two sides")]
    [InlineData("a = (b + c|", "expected ')'")]
    [InlineData("a = b|)", "expected an operator")]
    [InlineData("a*|*2 = b", "write a power with ^")]
    [InlineData("2|a = b", "to multiply, write *")]
    [InlineData("a = 1|,5*b", "decimal point")]
    [InlineData("a = |1.2.3", "not a finite number")]
    [InlineData("a = |1e999", "not a finite number")]
    [InlineData("a = b |× c", "type it with")]
    [InlineData("a = |[b + c]*2", "group with")]
    [InlineData("0 <= a |<= 3", "one comparison")]
    [InlineData("a = |B", "did you mean 'b'?")]
    [InlineData("a = |pi*b", "'constants'")]
    [InlineData("a = |log(b)", "ln or log10")]
    [InlineData("a = |sqr(b)", "did you mean 'sqrt'?")]
    [InlineData("a = |sqrt(b, c)", "takes one argument")]
    [InlineData("a = |max(b)", "two or more")]
    [InlineData("a = |b(c)", "not a function")]
    [InlineData("a = |exp", "call it")]
    [InlineData("a = b/|0", "no finite value")]
    [InlineData("a = b*|ln(-1)", "no finite value")]
    [InlineData("\"a = |x\"", "unknown variable 'x'")]
    [InlineData("&same a = |x", "unknown variable 'x'")]
    [InlineData("a = b +\n    c + |x", "unknown variable 'x'")]
    [InlineData(">-\n    a = b +\n\n    |x + c\n", "unknown variable 'x'")]
    [InlineData(">\r\n    a = b +\r\n    c + |x\r\n", "unknown variable 'x'")]
    public void An_error_points_at_its_line_and_column(string marked, string words)
    {
        string yaml = $"{Meters}equations:\n  e: {marked}";
        string before = yaml[..yaml.IndexOf('|')];
        (int line, int column) = (before.Count('\n') + 1, before.Length - before.LastIndexOf('\n'));

        AssertRefused(yaml.Remove(before.Length, 1), $"{line}:{column}: equations.e", words);
    }

    [Fact]
    public void Text_with_escapes_gives_the_number_of_the_character() =>
        AssertRefused(Meters + "equations:\n  e: \"\\x61 = x\"", "7:3: equations.e", "at character 5");

    [Theory]
    [InlineData("b-1")]
    [InlineData("101")]
    [InlineData("feed water")]
    public void A_name_that_would_be_read_as_arithmetic_needs_backticks(string name)
    {
        string yaml = $"{Meters}  {name}: {{ sigma: 1 }}\nequations:\n  e: a = ";

        AssertRefused(yaml + name, "8:10: equations.e", $"write `{name}` for the variable");
        Assert.Equal([0, 3], Plants.Parse($"{yaml}`{name}`").Equations.Columns);
        Assert.Equal([0, 1], Plants.Parse($"{yaml}b - 1 + b-12 + 101.0 + 1e-101").Equations.Columns);
    }

    [Fact]
    public void A_functions_mistake_is_reported_once_and_in_the_function() => AssertRefused(
        Meters + "functions:\n  f(x): 2*xx\nequations:\n  e: a = f(b)\n  g: a = f(c)", "7:11: functions.f(x)", "'xx'");

    [Theory]
    [InlineData("functions:\n  f(x): f(x - 1)", "f -> f")]
    [InlineData("functions:\n  f(x): g(x)\n  g(x): 1 + f(x)", "f -> g -> f")]
    [InlineData("constants:\n  u: v\n  v: 2*u", "u -> v -> u")]
    [InlineData("kpis:\n  k: f(a)\nfunctions:\n  f(x): k*x", "f -> k -> f")]
    public void Recursion_is_refused_with_its_loop(string lines, string loop) => Assert.Contains(
        ProblemsOf(Meters + lines), problem => problem.Message.Contains($"({loop})", StringComparison.Ordinal));

    [Theory]
    [InlineData("(", ")")]
    [InlineData("-abs(", ")")]
    [InlineData("b^", "")]
    [InlineData("1e-0^-", "")]
    public void Nesting_is_read_up_to_the_limit_and_refused_past_it(string open, string close)
    {
        string Nested(int depth) => $"{Meters}kpis:\n  k: " +
            $"{string.Concat(Enumerable.Repeat(open, depth))}a{string.Concat(Enumerable.Repeat(close, depth))}";

        Assert.Equal(1, Plants.Parse(Nested(64)).Kpis.Count);
        Assert.Contains("limit of 64", Assert.Single(ProblemsOf(Nested(50_000))).Message, StringComparison.Ordinal);
    }

    [Fact]
    public void Functions_that_double_at_each_level_are_refused_by_name()
    {
        string functions = "functions:\n  f0(x): x + 1\n" + Lines(30, k => $"  f{k}(x): f{k - 1}(x)*f{k - 1}(x)");

        Problem problem = Assert.Single(ProblemsOf(Meters + functions));

        Assert.Matches(@"functions\.f\d+\(x\): .* passes a limit", problem.ToString());
    }

    [Fact]
    public void Definitions_nested_past_the_limit_are_refused() => AssertRefused(
        $"{Meters}constants:\n  k0: 1\n{Lines(32, k => $"  k{k}: k{k - 1}")}", "39:3: constants.k32", "limit of 32");

    [Fact]
    public void A_long_sum_is_not_nesting() => Assert.Equal(
        [0, 1], Plants.Parse($"{Meters}equations:\n  e: a = b{Lines(50_000, _ => "   + b")}").Equations.Columns);
}
