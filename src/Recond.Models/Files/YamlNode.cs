namespace Recond.Models.Files;

/// <summary>A parsed YAML value. An alias shares the node of its anchor.</summary>
internal abstract record YamlNode(long Line, long Column)
{
    /// <summary>About how many characters it has with its aliases written out.</summary>
    public long Size { get; init; } = 1;

    /// <param name="Text">Null where the file has nothing, <c>~</c> or <c>null</c>.</param>
    /// <param name="Written">The value as it stands in the file, up to its closing quote.</param>
    public sealed record Scalar(long Line, long Column, string? Text, ReadOnlyMemory<char> Written)
        : YamlNode(Line, Column)
    {
        /// <summary>Where each character of the text stands in the file, and then where it ends.</summary>
        /// <returns>Nothing if escapes have changed the text.</returns>
        public (long Line, long Column)[] Positions()
        {
            ReadOnlySpan<char> written = Written.Span;
            var inFile = new (long Line, long Column)[written.Length + 1];
            inFile[0] = (Line, Column);
            for (int k = 0; k < written.Length; k++)
            {
                inFile[k + 1] = written[k] == '\n' ? (inFile[k].Line + 1, 1) : (inFile[k].Line, inFile[k].Column + 1);
            }

            // Folding lines changes only white space. Matching from the end passes over an anchor or a block's header.
            string text = Text ?? "";
            var positions = new (long Line, long Column)[text.Length + 1];
            int left = written.TrimEnd().Length;
            positions[^1] = inFile[left];
            for (int k = text.Length - 1; k >= 0; k--)
            {
                if (!char.IsWhiteSpace(text[k]))
                {
                    left = written[..left].TrimEnd().Length - 1;
                    if (left < 0 || written[left] != text[k])
                    {
                        return [];
                    }
                }

                positions[k] = inFile[left];
            }

            return positions;
        }
    }

    public sealed record Sequence(long Line, long Column, List<YamlNode> Items) : YamlNode(Line, Column);

    public sealed record Mapping(long Line, long Column, List<(Scalar Key, YamlNode Value)> Entries)
        : YamlNode(Line, Column);
}
