using System.Text.Json.Nodes;
using Recond.Testing;
using Recond.Tests.Support;

namespace Recond.Tests.Checking;

/// <summary>What <c>check</c> says of switches, hold-ups, delays and approximate equations.</summary>
public sealed class SwitchCheckTests : IDisposable
{
    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task It_says_what_holds_in_each_state_and_what_the_other_state_loses()
    {
        string report = (await CheckAsync(Station.Yaml)).Out;

        Assert.Contains(
            """
              P1 is on while XS1 is above 0.5, and is normally on
                on: balances that hold: curve and lift
                off: zero: F1; no longer observable: head; no longer checked: p
              P2 is on while XS2 is above 0.5, and is normally off
                on: balances that hold: standby
                off: zero: F2
            """,
            report);
        Assert.Contains("curve holds to within 0.5 m", report);
    }

    [Fact]
    public async Task A_switch_and_what_it_turns_off_are_no_flaw_of_the_model()
    {
        string report = (await CheckAsync(Station.Yaml)).Out;
        JsonNode json = (await CheckAsync(Station.Yaml, "--json")).Json;

        Assert.Contains(" 4 meters and 4 balances", report);
        Assert.DoesNotContain("unobservable", report);
        Assert.Empty(json["dependent"]!.AsArray());
        Assert.Empty(json["notes"]!.AsArray());
        Assert.All(json["advice"]!.AsArray(), advice => Assert.Matches("^(F1|out|p|head)$", $"{advice!["variable"]}"));
        Assert.Equal("nonredundant", (string?)json["variables"]!["P1"]!["class"]);
        Assert.Equal(
            """{"balances":[],"zero":["F1"],"unobservable":["head"],"unchecked":["p"]}""",
            json["switches"]![0]!["off"]!.ToJsonString());
    }

    [Fact]
    public async Task A_switch_that_nothing_names_is_noted()
    {
        Cli run = await CheckAsync(Station.Yaml.Replace("switches:\n", "switches:\n  fan: {}\n"));

        Assert.Contains("No 'when' or 'zero-unless' names the switch fan.", run.Out);
    }

    [Fact]
    public async Task It_lists_what_makes_a_balance_depend_on_the_past()
    {
        Cli run = await CheckAsync("""
            name: line
            variables:
              a: { sigma: 1, nominal: 50, unit: t/h }
              b: { sigma: 1, nominal: 50, unit: t/h, delay: 6min }
              c: { sigma: 1, nominal: 50, unit: t/h }
              d: { sigma: 1, nominal: 50, unit: t/h }
              L1: { sigma: 0.1, nominal: 5, unit: t }
              L2: { sigma: 0.1, nominal: 5, unit: t }
            nodes:
              drum: { in: [a], out: [b], hold-up: 45s }
              tanks: { in: [b], out: [c], inventory: [L1, L2] }
            equations:
              pipe: d = lag(delay(c, 20), 5)
            """);

        Assert.Contains(
            """
            Contents and delays:
              drum holds 45s of its outflow
              tanks holds what is measured by L1 and L2
              b reads 6min late
              pipe uses past values, by delay() and lag()
            """,
            run.Out);
        Assert.DoesNotContain("Take note", run.Out);
        Assert.DoesNotContain("Dependent", run.Out);
    }

    private Task<Cli> CheckAsync(string yaml, params string[] flags) =>
        Cli.Run(["check", _folder.Write("model.yaml", yaml), .. flags]);
}
