using System.Text.Json;
using Recond.Estimation.Checking;
using Recond.Estimation.Results;
using Recond.Models;
using Recond.Models.Equations;
using Recond.Models.Files;

namespace Recond.Web;

/// <summary>What the page needs of a model to draw it. Variables are given by their index.</summary>
internal static class ModelJson
{
    public static void Write(Utf8JsonWriter json, UnitModel model)
    {
        IReadOnlyList<VariableAnalysis>? analysis = Analyse(model);
        json.WriteStartObject();
        json.WriteString("unit"u8, model.Name);
        json.WriteString("method"u8, model.Method);
        json.WriteNumber("cycle_seconds"u8, model.Cycle.TotalSeconds);
        json.WriteObjects("variables"u8, model.Variables.Index(), entry =>
        {
            (int j, Variable variable) = entry;
            json.WriteString("name"u8, variable.Name);
            json.WriteString("tag"u8, variable.Tag);
            json.WriteString("unit"u8, variable.Unit);
            json.WriteString("description"u8, variable.Description);
            json.WriteBoolean("measured"u8, variable.IsMeasured);
            json.WriteBoolean("input"u8, variable.IsInput);
            json.WriteBoolean("switch"u8, variable.IsSwitch);
            json.WriteNumberOrNull("detectable"u8, analysis?[j].DetectableBias ?? double.NaN);
            if (Trends.GaugeOf(model, j) is { Meter: var meter })
            {
                json.WriteStartObject("gauge"u8);
                json.WriteNumber("meter"u8, meter);
                json.WriteNumber("delay_seconds"u8, model.Variables[meter].Delay.TotalSeconds);
                json.WriteEndObject();
            }
        });
        json.WriteObjects("nodes"u8, model.Nodes, node =>
        {
            json.WriteString("name"u8, node.Name);
            json.WriteArray("in"u8, node.In, json.WriteNumberValue);
            json.WriteArray("out"u8, node.Out, json.WriteNumberValue);
        });
        json.WriteObjects("balances"u8, Relations(model).Index(), entry =>
        {
            var (row, relation) = entry;
            json.WriteString("name"u8, relation.Name);
            json.WriteString("text"u8, relation.Text);
            json.WriteArray("variables"u8, relation.Variables, json.WriteNumberValue);
            if (model.Balances.ElementAtOrDefault(row)?.When is { } when)
            {
                json.WriteStartObject("when"u8);
                json.WriteNumber("switch"u8, model.Switches[when.Switch].Variable);
                json.WriteBoolean("on"u8, when.IsOn);
                json.WriteEndObject();
            }
        });
        json.WriteEndObject();
    }

    /// <summary>A model may run well on its readings, and still have no solution at its nominal values.</summary>
    private static IReadOnlyList<VariableAnalysis>? Analyse(UnitModel model)
    {
        try
        {
            return ModelAnalyser.Analyse(model).Variables;
        }
        catch (BadInputException)
        {
            return null;
        }
    }

    /// <summary>The balances, then the derivatives, then the outputs and KPIs.</summary>
    private static IEnumerable<(string Name, string Text, int[] Variables)> Relations(UnitModel model)
    {
        foreach ((int row, Balance balance) in model.Balances.Index())
        {
            Node? node = model.Nodes.ElementAtOrDefault(row);
            string text = node is null ? balance.Text : $"{Sum(node.In)} = {Sum(node.Out)}";
            yield return (balance.Name, text, Used(model.AllEquations, row));
        }

        foreach ((int j, Variable variable) in model.Variables.Index().Where(entry => entry.Item.Formula is not null))
        {
            yield return j >= model.FirstKpi
                ? (variable.Name, $"{variable.Name} = {variable.Formula}", [j, .. Used(model.Kpis, j - model.FirstKpi)])
                : ($"d{variable.Name}/dt", $"d{variable.Name}/dt = {variable.Formula}",
                    [.. Used(model.Dynamics!.Derivatives, j).Prepend(j).Distinct()]);
        }

        string Sum(IReadOnlyList<int> streams) =>
            streams.Count == 0 ? "0" : string.Join(" + ", streams.Select(j => model.Variables[j].Name));

        int[] Used(EquationSystem system, int row) =>
            [.. system.ColumnsOf(row).ToArray().Where(j => j < model.Variables.Count)];
    }
}
