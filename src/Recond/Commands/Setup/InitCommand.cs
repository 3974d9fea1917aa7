using System.CommandLine;
using Recond.Models.Files;

namespace Recond.Commands.Setup;

/// <summary><c>recond init [FOLDER]</c>: a site and a model to start from, with their schemas.</summary>
internal static class InitCommand
{
    private static readonly string[] Files = ["site.yaml", "model.yaml", "site.schema.json", "model.schema.json"];

    public static Command Create(Terminal terminal)
    {
        var folder =
            new Argument<string>("FOLDER") { Description = "Where to write them", DefaultValueFactory = _ => "." };
        var command = new Command("init", "Write a small site and its model, which run as they are.") { folder };
        command.SetAction(parsed =>
        {
            string target = parsed.GetRequiredValue(folder) is { Length: > 0 } given ? given : ".";
            string[] paths = Array.ConvertAll(Files, name => Path.Combine(target, name));
            if (Array.Find(paths, Path.Exists) is { } taken)
            {
                throw new BadInputException(
                    new Place(taken), "it is there already; name another folder, or move it away");
            }

            Directory.CreateDirectory(target);
            foreach ((string name, string path) in Files.Zip(paths))
            {
                using Stream starter = OpenStarter(name);
                using FileStream file = File.Open(path, FileMode.CreateNew);
                starter.CopyTo(file);
            }

            terminal.Out.WriteLine(
                $"Wrote {paths[0]}, {paths[1]} and their schemas. The first lines of each say what to do next.");
            return ExitCode.Done;
        });
        return command;
    }

    /// <summary>A file of config/starter.</summary>
    public static Stream OpenStarter(string name) =>
        typeof(InitCommand).Assembly.GetManifestResourceStream($"starter/{name}")!;
}
