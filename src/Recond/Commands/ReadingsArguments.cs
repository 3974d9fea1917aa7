using System.CommandLine;
using Recond.Connectors.Files;
using Recond.Estimation;
using Recond.Estimation.Methods;
using Recond.Models;
using Recond.Models.Files;

namespace Recond.Commands;

/// <summary>The arguments that the commands which run a model on a file of readings have in common.</summary>
internal sealed class ReadingsArguments
{
    private readonly Argument<string> _model = new("MODEL") { Description = "The model file" };
    private readonly Argument<string> _readings = new("CSV")
    {
        Description = "A CSV or xlsx file of readings, with a column or a row for each; - for standard input",
    };
    private readonly Option<string?> _method = new("--method")
    {
        Description = $"In place of the model's: {string.Join(", ", Method.Names.Concat(Dynamics.Methods))}",
    };
    private readonly OutlierOptions _outliers = new();
    private readonly FileFlags _file = new();

    public ReadingsArguments(Command command)
    {
        command.Arguments.Add(_model);
        command.Arguments.Add(_readings);
        command.Options.Add(_method);
        _outliers.AddTo(command);
        _file.AddTo(command);
    }

    public static string MethodNamed(string name, UnitModel model)
    {
        IReadOnlyList<string> fitting = model.Dynamics is null ? Method.Names : Dynamics.Methods;
        string wanted = name.ToLowerInvariant();
        return fitting.Contains(wanted) ? wanted : throw new BadInputException(
            new Place("--method"),
            Method.Names.Concat(Dynamics.Methods).Contains(wanted)
                ? Dynamics.Misfit(wanted)
                : $"'{name}' is not known; {Spelling.Hint(name, fitting)}");
    }

    public UnitModel Model(ParseResult parsed)
    {
        UnitModel model = ModelLoader.Load(parsed.GetRequiredValue(_model));
        return model with
        {
            Method = MethodNamed(parsed.GetValue(_method) ?? model.Method, model),
            OutlierRule = _outliers.Rule(parsed) ?? model.OutlierRule,
        };
    }

    public ReadingsFile Open(ParseResult parsed, UnitModel model, Terminal terminal) => new(
        parsed.GetRequiredValue(_readings),
        model,
        _file.Read(parsed),
        warning => terminal.Error.WriteLine($"warning: {warning}"));
}
