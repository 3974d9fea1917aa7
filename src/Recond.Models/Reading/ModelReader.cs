using Recond.Models.Equations;
using Recond.Models.Expressions;
using Recond.Models.Files;

namespace Recond.Models.Reading;

/// <summary>
/// Reads a model file and reports all that is wrong with it. The model that it returns leaves out the parts that
/// were wrong, so that checks which need a model can still add what they find.
/// </summary>
public sealed class ModelReader
{
    public const int LongestHorizon = 10_000;

    private static readonly string[] Keys =
    [
        "name", "description", "cycle", "horizon", "method", "outliers", "variables", "nodes", "constants", "functions",
        "tables", "equations", "constraints", "kpis", "correlations", "alarms", "states", "parameters", "inputs",
        "outputs", "simulation",
    ];

    private readonly Scope _scope = new();
    private readonly ExpressionCompiler _compiler;
    private readonly List<Variable> _variables = [];
    private readonly HashSet<string> _rowNames = [];

    private ModelReader() => _compiler = new ExpressionCompiler(_scope);

    /// <param name="methods">The names that <c>method</c> may take; the first is the default.</param>
    public static UnitModel Read(Setting root, IReadOnlyList<string> methods) =>
        new ModelReader().ReadModel(root, methods);

    private static OutlierRule ReadOutlierRule(Setting? setting)
    {
        if (setting is { IsMapping: false } && setting.Text() is [>= '0' and <= '9', ..])
        {
            return setting.Positive() is { } sigmas ? new OutlierRule.Cutoff(sigmas) : OutlierRule.Default;
        }

        if (setting is not { IsMapping: true })
        {
            return setting?.Choice([.. OutlierRule.Named.Keys]) is { } name
                ? OutlierRule.Named[name]
                : OutlierRule.Default;
        }

        Section keys = setting.Section("cutoff", "false-alarms");
        switch (keys["cutoff"]?.Positive(), keys["false-alarms"]?.Positive())
        {
            case ({ } cutoff, null):
                return new OutlierRule.Cutoff(cutoff);
            case (null, < 1 and var rate):
                return new OutlierRule.FalseAlarms(rate);
            case (_, not null):
                setting.Reject("give either a cutoff, or a false-alarms rate below 1");
                break;
        }

        return OutlierRule.Default;
    }

    private static string ReadMethod(Setting? setting, IReadOnlyList<string> fitting, IReadOnlyList<string> steady)
    {
        string? method = setting?.Choice([.. fitting.Union(steady).Union(Dynamics.Methods)]);
        if (method is not null && !fitting.Contains(method))
        {
            setting!.Reject(Dynamics.Misfit(method));
            return fitting[0];
        }

        return method ?? fitting[0];
    }

    /// <summary>Its square times a variance must stay within a double's range.</summary>
    private static bool IsWorkable(double term) => Math.Abs(term) is 0 or (>= 1e-100 and <= 1e100);

    private UnitModel ReadModel(Setting root, IReadOnlyList<string> methods)
    {
        Section keys = root.Section(Keys);
        string? name = keys.Require("name", "boiler")?.Text();
        if (name is not null && Names.Fault(name) is { } fault)
        {
            keys["name"]!.Reject(fault);
        }

        DynamicsReader? dynamic = DynamicsReader.IsDynamic(keys) ? new DynamicsReader(keys) : null;
        Setting? declared = dynamic is null ? keys.Require("variables", "{ feed: { sigma: 0.5 } }") : keys["variables"];
        string[] variableKeys = [.. VariableReader.Keys, .. dynamic is null ? [] : (string[])["delay"]];
        IReadOnlyList<Setting> entries = declared?.Entries() ?? [];
        Declare(dynamic?.ReadVariables() ?? []);
        Declare(entries.Select(entry => (VariableReader.Read(entry, entry.Section(variableKeys)), entry)));
        foreach (Setting node in keys["nodes"]?.Entries() ?? [])
        {
            Declare(InventoryReader.Accumulation(node, _scope, _variables) is { } sum ? [(sum, node)] : []);
        }

        List<(Variable Variable, Formula Formula)> kpis = new DefinitionReader(_scope, _compiler).Read(keys);
        _variables.AddRange(kpis.Select(kpi => kpi.Variable));
        CheckMeters(dynamic is null ? declared : keys["outputs"] ?? root);

        List<Node> nodes = [];
        List<(Balance Name, Formula Formula)> balances = [];
        var lifting = new Lifting(_variables.Count);
        foreach (Setting entry in keys["nodes"]?.Entries() ?? [])
        {
            Balance row = NameRow(entry);
            if (NodeReader.Read(entry, _scope, _variables) is { } node)
            {
                nodes.Add(node);
                balances.Add((row, NodeReader.Balance(node)));
            }
        }

        foreach (Setting entry in (keys["equations"]?.Entries() ?? []).Concat(keys["constraints"]?.Entries() ?? []))
        {
            Balance row = NameRow(entry);
            if (ReadEquation(entry, row, dynamic is null ? lifting : null) is { } formula)
            {
                balances.Add((row, formula));
            }
        }

        int unknowns = _variables.Count + lifting.Auxiliaries.Count;
        return new UnitModel
        {
            Name = name ?? "",
            Description = keys["description"]?.Text(),
            Place = new Place(root.Place.File),
            Cycle = keys["cycle"]?.Duration(TimeSpan.FromMilliseconds(1), TimeSpan.FromDays(7))
                ?? TimeSpan.FromSeconds(1),
            Horizon = keys["horizon"]?.WholeNumber(1, LongestHorizon) ?? 10,
            Method = ReadMethod(keys["method"], dynamic is null ? methods : Dynamics.Methods, methods),
            Dynamics = dynamic?.Finish(root, _compiler, unknowns, entries.Count),
            Regime = new RegimeReader(_variables).Read(keys["simulation"], dynamic is not null),
            OutlierRule = ReadOutlierRule(keys["outliers"]),
            Alarms = AlarmPolicyReader.Read(keys["alarms"]),
            Variables = _variables,
            Nodes = nodes,
            Balances = [.. balances.Select(row => row.Name)],
            Auxiliaries = [.. lifting.Auxiliaries.Select(auxiliary => auxiliary.Unknown)],
            Corners = lifting.Corners,
            Equations = new EquationSystem(
                [.. balances.Select(row => row.Formula), .. lifting.Auxiliaries.Select(auxiliary => auxiliary.Row)],
                unknowns),
            Kpis = new EquationSystem([.. kpis.Select(kpi => kpi.Formula)], unknowns),
            Correlations = CorrelationReader.Read(keys["correlations"], _scope, _variables),
        };
    }

    private void Declare(IEnumerable<(Variable Variable, Setting Source)> variables)
    {
        foreach ((Variable variable, Setting source) in variables)
        {
            _scope.Define(variable.Name, new Symbol.Variable(_variables.Count), source);
            _variables.Add(variable);
        }
    }

    private void CheckMeters(Setting? section)
    {
        var owners = new Dictionary<string, string>();
        foreach (Variable meter in _variables.Where(variable => variable.IsMeasured))
        {
            // One signal read twice would check itself and look twice as good as it is.
            if (!owners.TryAdd(meter.Tag, meter.Name))
            {
                section!.Reject(
                    meter.Place,
                    $"duplicate tag '{meter.Tag}', which '{owners[meter.Tag]}' reads too; give each meter its own");
            }
        }

        if (section is { IsEmpty: true } or { IsMapping: true } && !_variables.Exists(v => v.IsMeasured && !v.IsInput))
        {
            section.Reject("no variable is measured; give each meter a sigma or an accuracy");
        }
    }

    /// <summary>Null for a mistake, and for an inequality, whose row is its slack's.</summary>
    private Formula? ReadEquation(Setting entry, Balance row, Lifting? lifting)
    {
        Relation? relation = _scope.Parse(entry, ExpressionParser.ParseRelation);
        Formula? formula = relation is null ? null : _compiler.Compile(relation, entry, lifting, row);
        if (formula is { Columns: [] })
        {
            entry.Reject("it holds no variable, so it says nothing about the plant; correct or remove it");
            return null;
        }

        if (lifting is null && relation is { Comparison: not Comparison.Equal })
        {
            entry.Reject("a dynamic model cannot have inequalities; give its states a 'min' and 'max'");
        }

        if (formula is { Tape: null } && !formula.Coefficients.Append(formula.Constant).All(IsWorkable))
        {
            entry.Reject("a term is outside the limits of 1e-100 to 1e100; choose other engineering units");
            return null;
        }

        return relation?.Comparison == Comparison.Equal ? formula : null;
    }

    private Balance NameRow(Setting entry)
    {
        if (Names.Fault(entry.Key) is { } fault)
        {
            entry.Reject(fault);
        }
        else if (!_rowNames.Add(entry.Key))
        {
            entry.Reject($"duplicate name '{entry.Key}'; nodes, equations and constraints each need their own");
        }

        return new Balance(entry.Key, entry.Place) { Text = entry.AsWritten ?? "" };
    }
}
