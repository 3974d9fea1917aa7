namespace Recond.Models.Files;

/// <summary>A parsed YAML value. An alias shares the node of its anchor.</summary>
internal abstract record YamlNode(long Line, long Column)
{
    /// <summary>How many values this one holds with its aliases written out, itself included.</summary>
    public long Size { get; init; } = 1;

    /// <param name="Text">Null where the file has nothing, <c>~</c> or <c>null</c>.</param>
    /// <param name="TextColumn">The column of the text's first character; 0 if it spans lines or has escapes.</param>
    public sealed record Scalar(long Line, long Column, string? Text, long TextColumn) : YamlNode(Line, Column);

    public sealed record Sequence(long Line, long Column, List<YamlNode> Items) : YamlNode(Line, Column);

    public sealed record Mapping(long Line, long Column, List<(Scalar Key, YamlNode Value)> Entries)
        : YamlNode(Line, Column);
}
