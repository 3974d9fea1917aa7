using Recond.Estimation.Methods;
using Recond.Numerics.Losses;
using Recond.Tests.Support;
using static System.Math;

namespace Recond.Tests.Numerics;

public sealed class LossTests
{
    /// <summary>Each loss as Llanos et al. (2015) and Ozyurt and Pike (2004) write it, with their constants.</summary>
    private static readonly Dictionary<string, Func<double, double>> Published = new()
    {
        ["wls"] = r => r * r / 2,
        ["welsch"] = r => 2.98 * 2.98 * (1 - Exp(-Pow(r / 2.98, 2))),
        ["correntropy"] = r => -Exp(-r * r / (2 * 2.05 * 2.05)),
        ["qwls"] = r => r * r / (2 + (0.89 * r)),
        ["huber"] = r => r <= 1.345 ? r * r : (2 * 1.345 * r) - (1.345 * 1.345),
        ["biweight"] = r => r <= 4.68 ? 1 - Pow(1 - Pow(r / 4.68, 2), 3) : 1,
        ["contaminated-normal"] = r => -Log((0.765 * Exp(-r * r / 2)) + (0.0235 * Exp(-r * r / 200))),
        ["cauchy"] = r => 2.3849 * 2.3849 * Log(1 + Pow(r / 2.3849, 2)),
        ["logistic"] = r => (2 * Log(1 + Exp(r / 0.602))) - (r / 0.602),
        ["lorentzian"] = r => -1 / (1 + (r * r / (2 * 2.6 * 2.6))),
        ["fair"] = r => 2 * 1.3998 * 1.3998 * ((r / 1.3998) - Log(1 + (r / 1.3998))),
        ["hampel"] = r => r <= 1.35 ? r * r / 2
            : r <= 2.7 ? (1.35 * r) - (1.35 * 1.35 / 2)
            : (1.35 * 2.7) - (1.35 * 1.35 / 2) + (2.7 * 1.35 / 2 * (1 - Pow(Max(5.4 - r, 0) / 2.7, 2))),
    };

    /// <summary>These miss the joints of the piecewise losses.</summary>
    private static readonly double[] Residuals = [.. Enumerable.Range(0, 300).Select(k => 0.0137 + (0.1 * k))];

    public static TheoryData<string> Names => [.. Published.Keys];

    [Fact]
    public void No_loss_is_left_out_of_these_tests() => Assert.Empty(typeof(ILoss).Assembly.GetTypes()
        .Where(type => type.IsClass && type.IsAssignableTo(typeof(ILoss)))
        .Except(Published.Keys.Select(name => Method.Named(name).Loss.GetType())));

    [Theory]
    [MemberData(nameof(Names))]
    public void The_cost_is_the_published_one_but_for_scale_and_offset(string name)
    {
        (ILoss loss, Func<double, double> rho) = (Method.Named(name).Loss, Published[name]);
        double scale = loss.At(1).Cost / (rho(1) - rho(0));

        Assert.True(scale > 0);
        Assert.All(Residuals, r => Near.Equal(scale * (rho(r) - rho(0)), loss.At(r).Cost, 1e-10, $"at {r}"));
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void Weight_and_curvature_agree_with_finite_differences(string name)
    {
        const double h = 1e-5;
        ILoss loss = Method.Named(name).Loss;
        foreach (double r in Residuals)
        {
            (LossValue below, LossValue at, LossValue above) = (loss.At(r - h), loss.At(r), loss.At(r + h));
            Near.Equal((above.Cost - below.Cost) / (2 * h), at.Weight * r, 1e-7, $"influence at {r}");
            Near.Equal(((above.Weight * (r + h)) - (below.Weight * (r - h))) / (2 * h), at.Curvature, 1e-7, $"at {r}");
        }

        Assert.Equal(loss.IsConvex, Residuals.All(r => loss.At(r).Curvature >= 0));
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void A_perfect_reading_has_full_weight_and_a_wild_one_stays_finite(string name)
    {
        ILoss loss = Method.Named(name).Loss;
        (LossValue perfect, LossValue wild) = (loss.At(0), loss.At(1e50));

        Assert.All([perfect.Cost + 1, perfect.Weight, perfect.Curvature], one => Near.Equal(1, one, 1e-14));
        Assert.True(double.IsFinite(wild.Cost + wild.Curvature));
        Assert.InRange(wild.Weight, 0, 1);
    }

    /// <summary>The Lorentzian's inflection is at 2.6 √2 = 3.677; the paper prints 3.658.</summary>
    [Theory]
    [InlineData("cauchy", 2.385, 4.131, 0.001)]
    [InlineData("lorentzian", 2.123, 3.658, 0.02)]
    [InlineData("contaminated-normal", 2.131, 3.34, 0.001)]
    [InlineData("hampel", 2.131, 3.34, 0.001)]
    [InlineData("fair", 2.131, 3.34, 0.001)]
    [InlineData("logistic", 2.131, 3.34, 0.001)]
    public void Cut_points_are_those_of_Ozyurt_and_Pike(string name, double first, double second, double tolerance)
    {
        Near.Equal(first, Method.Named(name).Loss.CutPoints.First, 0.001);
        Near.Equal(second, Method.Named(name).Loss.CutPoints.Second, tolerance);
    }

    [Theory]
    [InlineData("cauchy")]
    [InlineData("lorentzian")]
    [InlineData("welsch")]
    [InlineData("correntropy")]
    [InlineData("biweight")]
    public void Cut_points_are_the_peak_of_the_influence_and_its_steepest_fall(string name)
    {
        ILoss loss = Method.Named(name).Loss;
        double[] grid = [.. Enumerable.Range(0, 10_000).Select(k => k / 1000.0)];

        Near.Equal(grid.MaxBy(r => r * loss.At(r).Weight), loss.CutPoints.First, 0.001);
        Near.Equal(grid.MinBy(r => loss.At(r).Curvature), loss.CutPoints.Second, 0.001);
    }
}
