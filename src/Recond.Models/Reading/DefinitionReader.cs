using Recond.Models.Equations;
using Recond.Models.Expressions;
using Recond.Models.Files;

namespace Recond.Models.Reading;

/// <summary>Reads the constants, functions, tables and KPIs, which may use each other in any order.</summary>
internal sealed class DefinitionReader(Scope scope, ExpressionCompiler compiler)
{
    private static readonly string[] KpiKeys = ["formula", "unit", "description"];

    /// <summary>An output of a dynamic model is a KPI that may have a meter.</summary>
    private static readonly string[] OutputKeys =
    [
        .. KpiKeys, "sigma", "accuracy", "nominal", "delay",
        .. VariableReader.TagKeys,
    ];

    /// <summary>Defines and checks them all, and returns the outputs and KPIs.</summary>
    public List<(Variable Variable, Formula Formula)> Read(Section model)
    {
        IReadOnlyList<Setting> constants = model["constants"]?.Entries() ?? [];
        foreach (Setting constant in constants)
        {
            Define(constant.Key, "a constant", constant);
        }

        foreach (Setting table in model["tables"]?.Entries() ?? [])
        {
            scope.Define(table.Key, new Symbol.Lookup(ReadTable(table)), table);
        }

        List<(string Name, Setting Source)> functions =
            [.. (model["functions"]?.Entries() ?? []).SelectMany(DefineFunction)];
        List<(Variable Variable, Setting Source)> kpis =
        [
            .. (model["outputs"]?.Entries() ?? []).SelectMany(entry => DefineKpi(entry, "an output", OutputKeys)),
            .. (model["kpis"]?.Entries() ?? []).SelectMany(entry => DefineKpi(entry, "a KPI", KpiKeys)),
        ];

        foreach (Setting constant in constants.Where(constant => scope[constant.Key] is Symbol.Definition))
        {
            if (compiler.Compile(constant.Key, constant) is { Columns.Length: > 0 })
            {
                constant.Reject("a constant cannot depend on a variable; move it to 'kpis' or 'equations'");
            }
        }

        // A function is checked even if nothing calls it yet.
        functions.ForEach(function => compiler.Compile(function.Name, function.Source));
        return [.. kpis.Select(kpi =>
            (kpi.Variable with { Formula = kpi.Source.AsWritten },
                compiler.Compile(kpi.Variable.Name, kpi.Source) ?? new Formula([], [], 0)))];
    }

    private static Table? ReadTable(Setting table)
    {
        (Setting Source, double? X, double? Y)[] points = table.IsMapping
            ? [.. table.Entries().Select(entry => (entry, entry.ToNumber(entry.Key), entry.Number()))]
            : [.. table.Items().Select(ReadPoint)];
        if (points.Length < 2)
        {
            table.Reject("a table needs two or more points, as in { 0: 1, 10: 2.5 } or [[0, 1], [10, 2.5]]");
            return null;
        }

        for (int i = 1; i < points.Length; i++)
        {
            if (points[i].X <= points[i - 1].X)
            {
                points[i].Source.Reject("x does not rise here; list the points from the lowest x to the highest");
                return null;
            }

            double? slope = (points[i].Y - points[i - 1].Y) / (points[i].X - points[i - 1].X);
            if (slope is not null && !double.IsFinite(slope.Value))
            {
                points[i].Source.Reject("the slope up to this point is too steep to compute; correct the point");
                return null;
            }
        }

        return points.All(point => point is (_, not null, not null))
            ? new Table([.. points.Select(point => point.X!.Value)], [.. points.Select(point => point.Y!.Value)])
            : null;
    }

    private static (Setting, double?, double?) ReadPoint(Setting point)
    {
        if (point.Items() is [var x, var y])
        {
            return (point, x.Number(), y.Number());
        }

        point.Reject("a point is a pair, as in [10, 2.5]");
        return (point, null, null);
    }

    private static Syntax.Call? ReadSignature(string text)
    {
        try
        {
            return ExpressionParser.ParseExpression(text) as Syntax.Call;
        }
        catch (ExpressionException)
        {
            return null;
        }
    }

    private IEnumerable<(string, Setting)> DefineFunction(Setting entry)
    {
        Syntax.Call? signature = ReadSignature(entry.Key);
        string[] parameters =
            [.. signature?.Arguments.OfType<Syntax.Name>().Select(name => name.Text).Distinct() ?? []];
        if (parameters.Length != signature?.Arguments.Count)
        {
            entry.Reject("a function's key is its name with distinct parameters, as in 'h(T)' or 'rho(T, p)'; " +
                "give each function a line of its own");
            yield break;
        }

        Syntax? body = scope.Parse(entry, ExpressionParser.ParseExpression);
        scope.Define(signature.Function, new Symbol.Function(parameters, body, entry), entry);
        yield return (signature.Function, entry);
    }

    private IEnumerable<(Variable, Setting)> DefineKpi(Setting entry, string kind, string[] allowed)
    {
        Section? keys = entry.IsMapping ? entry.Section(allowed) : null;
        Variable variable = keys is not null ? VariableReader.Read(entry, keys)
            : new Variable { Name = entry.Key, Tag = entry.Key, Place = entry.Place };
        if (keys is null && Names.Fault(entry.Key) is { } fault)
        {
            entry.Reject(fault);
        }

        if ((keys is null ? entry : keys.Require("formula", "steam / feed")) is { } formula)
        {
            bool isNew = scope[entry.Key] is null;
            Define(entry.Key, kind, formula);
            if (isNew)
            {
                yield return (variable, formula);
            }
        }
    }

    private void Define(string name, string kind, Setting source)
    {
        Syntax? body = scope.Parse(source, ExpressionParser.ParseExpression);
        scope.Define(name, new Symbol.Definition(kind, body, source), source);
    }
}
