using System.Text.RegularExpressions;

namespace Recond.Validation;

/// <summary>A Markdown page with generated blocks between markers. The text around them is never touched.</summary>
internal sealed record Page(string Path)
{
    public static string Begin(string name) => $"<!-- begin {name} -->";

    public static string End(string name) => $"<!-- end {name} -->";

    public bool HasBlock(string name) => Block(name).IsMatch(File.ReadAllText(Path));

    public void Replace(string name, string text)
    {
        string block = $"{Begin(name)}\n\n{text.ReplaceLineEndings("\n").Trim()}\n\n{End(name)}";
        File.WriteAllText(Path, Block(name).Replace(File.ReadAllText(Path), _ => block));
    }

    private static Regex Block(string name) =>
        new($"{Regex.Escape(Begin(name))}.*?{Regex.Escape(End(name))}", RegexOptions.Singleline);
}
