using System.Globalization;

namespace Recond.Tests.Models;

/// <summary>
/// An expression in a, b and c, both as text with the fewest brackets that school mathematics allows and as a C#
/// function that shares nothing with the product. It is finite everywhere.
/// </summary>
/// <param name="Binding">How tightly its outermost operator binds.</param>
internal sealed record RandomExpression(string Text, Func<double[], double> Value, int Binding = RandomExpression.Atom)
{
    /// <summary>The lines that a model needs for these expressions.</summary>
    public const string Definitions = """
        constants: { half: 1/2 }
        functions:
          mix(b, a): half*b - a*c
        tables:
          bend: { -1: 3, 0: 1, 2: 2 }

        """;

    private const int Sum = 0, Product = 1, Sign = 2, Power = 3, Atom = 4;

    public static RandomExpression Generate(Random random, int depth)
    {
        if (depth == 0 || random.Next(8) == 0)
        {
            (int j, double number) = (random.Next(4), random.Next(1, 40) / 8.0);
            string format = random.Next(2) == 0 ? "R" : "0.####e+0";
            return j < 3
                ? new("abc"[j..(j + 1)], x => x[j])
                : new(number.ToString(format, CultureInfo.InvariantCulture), _ => number);
        }

        (RandomExpression p, RandomExpression q) = (Generate(random, depth - 1), Generate(random, depth - 1));
        (Func<double[], double> f, Func<double[], double> g) = (p.Value, q.Value);
        string positive = $"1 + {p.In(Atom)}^2";
        double Positive(double[] x) => 1 + (f(x) * f(x));
        return random.Next(17) switch
        {
            0 => new($"{p.Text} + {q.In(Product)}", x => f(x) + g(x), Sum),
            1 => new($"{p.Text}-{q.In(Product)}", x => f(x) - g(x), Sum),
            2 or 3 => new($"{p.In(Product)}*{q.In(Sign)}", x => f(x) * g(x), Product),
            4 => new($"{q.In(Product)} / ({positive})", x => g(x) / Positive(x), Product),
            5 => new($"-{p.In(Sign)}", x => -f(x), Sign),
            6 => new($"{p.In(Atom)}^3", x => f(x) * f(x) * f(x), Power),
            7 => new($"({positive})^-2^-{q.In(Atom)}^2", x => Math.Pow(Positive(x), -Math.Pow(2, -g(x) * g(x))), Power),
            8 => new($"sqrt({positive})", x => Math.Sqrt(Positive(x))),
            9 => new($"exp(-{p.In(Atom)}^2)", x => Math.Exp(-f(x) * f(x))),
            10 => new($"ln({positive})", x => Math.Log(Positive(x))),
            11 => new($"log10({positive})", x => Math.Log10(Positive(x))),
            12 => new($"abs({p.Text})", x => Math.Abs(f(x))),
            13 => new($"min({p.Text}, {q.Text})", x => Math.Min(f(x), g(x))),
            14 => new($"max({p.Text}, 1, {q.Text})", x => Math.Max(Math.Max(f(x), 1), g(x))),
            15 => new($"mix({p.Text}, {q.Text})", x => (f(x) / 2) - (g(x) * x[2])),
            _ => new($"bend({p.Text})", x => f(x) is var u && u < 0 ? 1 - (2 * u) : 1 + (u / 2)),
        };
    }

    private string In(int binding) => Binding >= binding ? Text : $"({Text})";
}
