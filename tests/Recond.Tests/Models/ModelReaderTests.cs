using System.Text;
using Recond.Estimation;
using Recond.Estimation.Results;
using Recond.Models;
using Recond.Testing;
using Recond.Tests.Support;
using static Recond.Tests.Models.ModelText;

namespace Recond.Tests.Models;

public sealed class ModelReaderTests
{
    private const string Boiler = """
        name: boiler
        cycle: 500ms
        horizon: 20
        method: Huber
        variables:
          feed:   { sigma: 0.5, unit: t/h, min: 0, tag: FI101.PV, description: Feed water }
          steam:  { sigma: 1%, accuracy: 2%, unit: t/h, nominal: 40, range: [0, 60] }
          purge:  { unit: t/h, min: 0 }            # neither sigma nor accuracy: unmeasured
          T:      { sigma: 0.3, unit: °C }
          duty:   { unit: kW }
        nodes:
          drum: { in: [feed], out: [steam, purge] }
        constants: { cp: 4.19 }
        functions:
          h(T): cp*T
        equations:
          heat: duty = feed*h(T)/3.6
        correlations:
          - [feed, steam, 0.2]
        """;

    [Fact]
    public void Every_key_arrives_in_the_model()
    {
        UnitModel model = Plants.Parse(Boiler);
        (Variable feed, Variable steam) = (model.Variables[0], model.Variables[1]);

        Assert.Equal(("boiler", 20, "huber"), (model.Name, model.Horizon, model.Method));
        Assert.Equal(TimeSpan.FromSeconds(0.5), model.Cycle);
        Assert.Equal(("FI101.PV", "t/h", "Feed water", 0), (feed.Tag, feed.Unit, feed.Description, feed.Min));
        Assert.Equal(("steam", 40, (0, 60)), (steam.Tag, steam.Nominal, steam.Range));
        Near.Equal(0.4, steam.Noise.At(40), 1e-12);
        Near.Equal(0.8 / 1.96, steam.Offset.At(40), 1e-12);
        Assert.Equal([true, true, false, true, false], model.Variables.Select(variable => variable.IsMeasured));
        Assert.Equal(["drum", "heat"], model.Balances.Select(balance => balance.Name));
        Assert.True(model.Correlations is [{ First: 0, Second: 1, Coefficient: 0.2 }]);
    }

    [Fact]
    public void What_is_left_out_has_its_default()
    {
        UnitModel model = Plants.Parse(Splitter);

        Assert.Equal((TimeSpan.FromSeconds(1), 10, "sim"), (model.Cycle, model.Horizon, model.Method));
        Assert.Equal(new OutlierRule.FalseAlarms(0.05), model.OutlierRule);
    }

    [Fact]
    public void The_equations_give_the_values_worked_by_hand()
    {
        CycleResult result = Plants.Parse(Boiler).Reconcile("wls", [42, 40, double.NaN, 90]);

        Near.Equal(2, result.Of("purge").Value, 1e-8);
        Near.Equal(42 * 4.19 * 90 / 3.6, result.Of("duty").Value, 1e-5);
    }

    [Fact]
    public void The_example_in_the_manual_loads()
    {
        string manual = File.ReadAllText(Repository.PathTo("docs", "model-file.md"));

        Assert.Equal("boiler", Plants.Parse(manual.Split("```yaml")[1].Split("```")[0]).Name);
    }

    [Theory]
    [InlineData("utf-8", "\r\n")]
    [InlineData("utf-16", "\r\n")]
    [InlineData("utf-16BE", "\n")]
    public void A_file_may_be_saved_as_Windows_saves_it(string encoding, string newLine)
    {
        using var folder = new ScratchFolder();
        File.WriteAllText(folder.PathTo("m.yaml"), Boiler.ReplaceLineEndings(newLine), Encoding.GetEncoding(encoding));

        Assert.Equal("°C", ModelLoader.Load(folder.PathTo("m.yaml")).Variables[3].Unit);
    }

    [Fact]
    public async Task A_legacy_code_page_is_refused_at_its_line()
    {
        using var folder = new ScratchFolder();
        File.WriteAllText(folder.PathTo("m.yaml"), Boiler, Encoding.Latin1);

        Cli run = await Cli.Run("check", folder.PathTo("m.yaml"));

        Assert.Equal(2, run.Exit);
        Assert.Contains("m.yaml:9: this is not UTF-8 text", run.Error, StringComparison.Ordinal);
    }

    [Fact]
    public void Meters_can_share_a_data_sheet_by_an_anchor()
    {
        UnitModel model = Plants.Parse(Meters + """
              d: &orifice { accuracy: ±1.96 %, min: 0, max: .inf }
              e: { <<: *orifice, min: -5 }
            """);

        Assert.Equal((-5, double.PositiveInfinity), (model.Variables[4].Min, model.Variables[4].Max));
        Near.Equal(1, model.Variables[4].Offset.At(100), 1e-12);
    }

    [Theory]
    [InlineData("3.5", "Cutoff { Sigmas = 3")]
    [InlineData("{ cutoff: 4 }", "Cutoff { Sigmas = 4 }")]
    [InlineData("{ false-alarms: 0.01 }", "FalseAlarms { Rate = 0")]
    [InlineData("first-cut-point", "FirstCutPoint")]
    [InlineData("second-cut-point", "SecondCutPoint")]
    [InlineData("X84", "X84")]
    public void Each_outlier_rule_can_be_chosen(string text, string rule) => Assert.StartsWith(
        rule, Plants.Parse($"{Meters}outliers: {text}").OutlierRule.ToString(), StringComparison.Ordinal);

    [Fact]
    public void A_constraint_holds_the_estimate_and_a_KPI_follows_it()
    {
        UnitModel model = Plants.Parse(Splitter + "kpis:\n  share: b/a\nconstraints:\n  most: b <= 0.5*a");

        CycleResult result = model.Reconcile("wls", [10, 6, 4]);

        Near.Equal(5, result.Of("b").Value, 1e-8);
        Near.Equal(0.5, result.Of("share").Value, 1e-8);
    }
}
