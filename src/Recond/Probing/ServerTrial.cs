using Recond.Connectors.OpcUa;
using Recond.Sites;

namespace Recond.Probing;

/// <summary>Tries an OPC UA connection with every node that the site reads or writes there.</summary>
internal static class ServerTrial
{
    public static async Task<Finding> RunAsync(Site site, string name, TimeProvider time, CancellationToken stop)
    {
        OpcUaSettings settings = site.Servers[name];
        SiteTag[] tags = SiteTag.AllFrom(site, name);
        (string Unit, string Node)[] targets =
            [.. site.WritesTo(name).SelectMany(plan => plan.Nodes.Select(node => (plan.Unit.Name, node)))];
        try
        {
            IReadOnlyList<string?> faults = await OpcUaProbe.TryAsync(
                settings, [.. tags.Select(tag => tag.Address)], [.. targets.Select(t => t.Node)], time, stop);
            string[] remarks = [.. tags.Select(tag => tag.ToString())
                .Concat(targets.Select(target => $"{target.Unit} writes {target.Node}"))
                .Zip(faults, (subject, fault) => fault is null ? null : $"{subject}: {fault}")
                .OfType<string>()];
            string summary = $"{faults.Take(tags.Length).Count(fault => fault is null)} of {tags.Length} tag(s) read";
            if (targets.Length > 0)
            {
                summary += $", {faults.Skip(tags.Length).Count(f => f is null)} of {targets.Length} node(s) writable";
            }

            return new Finding(name, settings.Url, remarks.Length > 0, summary, remarks);
        }
        catch (IOException e)
        {
            return Finding.Unreachable(name, settings.Url, e.Message);
        }
    }
}
