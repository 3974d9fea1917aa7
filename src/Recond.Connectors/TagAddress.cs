namespace Recond.Connectors;

/// <summary>An address as a site file writes it, in which <c>{tag}</c> stands for each tag in turn.</summary>
public static class TagAddress
{
    public const string Placeholder = "{tag}";

    public static bool IsPerTag(string address) => address.Contains(Placeholder, StringComparison.Ordinal);

    public static string Of(string tag, string address) => address.Replace(Placeholder, tag, StringComparison.Ordinal);
}
