using Recond.Connectors;
using Recond.Sites;

namespace Recond.Probing;

/// <summary>One meter of one unit, and where the site expects it.</summary>
internal sealed record SiteTag(string Name, string Tag, Input Input, bool IsSwitch)
{
    public string Address => TagAddress.Of(Tag, Input.Address);

    public static SiteTag[] AllFrom(Site site, string connection) =>
    [
        .. from unit in site.Units
           from input in unit.Inputs
           where input.Connection == connection
           from tag in input.Tags
           let name = $"{unit.Model.Name}/{unit.Model.Variables[tag.Variable].Name}"
           select new SiteTag(name, tag.Tag, input, tag.IsSwitch),
    ];

    public override string ToString() => Input.Format is { } format
        ? $"{Name} ({format.NameOf(Tag)} on {Address})"
        : $"{Name} ({Address})";
}
