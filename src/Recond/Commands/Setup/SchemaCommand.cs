using System.CommandLine;

namespace Recond.Commands.Setup;

/// <summary><c>recond schema model|site</c>: a JSON Schema, with which an editor completes and checks a file.</summary>
internal static class SchemaCommand
{
    public static Command Create(Terminal terminal)
    {
        Argument<string> kind =
            new Argument<string>("KIND") { Description = "Of which file" }.AcceptOnlyFromAmong("model", "site");
        var command = new Command("schema", "Print the JSON Schema of a model or site file, for editors.") { kind };
        command.SetAction(parsed =>
        {
            using var schema =
                new StreamReader(InitCommand.OpenStarter($"{parsed.GetRequiredValue(kind)}.schema.json"));
            terminal.Out.Write(schema.ReadToEnd());
            return ExitCode.Done;
        });
        return command;
    }
}
