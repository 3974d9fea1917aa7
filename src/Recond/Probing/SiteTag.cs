using Recond.Connectors;
using Recond.Sites;

namespace Recond.Probing;

/// <summary>One meter of one unit, and where the site expects it.</summary>
internal sealed record SiteTag(string Name, string Tag, Input Input)
{
    public string Address => TagAddress.Of(Tag, Input.Address);

    public static SiteTag[] AllFrom(Site site, string connection) =>
    [
        .. from unit in site.Units
           from input in unit.Inputs
           where input.Connection == connection
           from tag in input.Tags
           select new SiteTag($"{unit.Model.Name}/{unit.Model.Variables[tag.Variable].Name}", tag.Tag, input),
    ];

    public override string ToString() => Input.Format is { } format
        ? $"{Name} ({format.NameOf(Tag)} on {Address})"
        : $"{Name} ({Address})";
}
