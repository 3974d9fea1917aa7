namespace Recond.Sites;

/// <summary>The connection that results leave by, and the start of their topics.</summary>
internal sealed record Publication(string Connection, string Prefix = Publication.DefaultPrefix)
{
    public const string DefaultPrefix = "recond";
}
