using Recond.Connectors.OpcUa;
using Recond.Models.Files;

namespace Recond.Sites;

/// <summary>Reads an entry of a site's <c>connections</c> that has the key <c>opcua</c>.</summary>
internal static class ServerReader
{
    public const string Key = "opcua";

    private static readonly string[] Keys =
    [
        Key, "security", "mode", "trust", "user", "password", "clear-text-password", "token-lifetime", "interval",
        "timeout",
    ];

    /// <param name="cycles">Of the units that read from it.</param>
    public static OpcUaSettings Read(Setting entry, SiteText text, string stateFolder, IEnumerable<TimeSpan> cycles)
    {
        Section keys = entry.Section(Keys);
        string? url = text.Read(keys[Key]);
        if (url is not null && OpcUaText.UrlFault(url) is { } fault)
        {
            keys[Key]!.Reject(fault);
        }

        var defaults = new OpcUaSettings(url ?? "", stateFolder);
        string security = keys["security"]?.Choice(OpcUaSettings.Policies) ?? defaults.Security;
        return defaults with
        {
            Security = security,
            Mode = ReadMode(keys["mode"], security) ?? defaults.Mode,
            Pins = [.. (keys["trust"]?.Items() ?? []).Select(pin => ReadPin(pin, text)).OfType<string>()],
            Login = ConnectionReader.ReadLogin(keys, text),
            AllowsClearTextPassword = keys["clear-text-password"]?.Flag() ?? false,
            TokenLifetime = keys["token-lifetime"]?.Duration(TimeSpan.FromSeconds(1), TimeSpan.FromDays(1))
                ?? defaults.TokenLifetime,
            Interval = keys["interval"]?.Duration(TimeSpan.FromMilliseconds(10), TimeSpan.FromMinutes(1))
                ?? cycles.Append(defaults.Interval).Min(),
            Timeout = keys["timeout"]?.Duration(TimeSpan.FromSeconds(1), TimeSpan.FromMinutes(2)) ?? defaults.Timeout,
        };
    }

    private static string? ReadMode(Setting? setting, string security)
    {
        string? mode = setting?.Choice([.. OpcUaSettings.Modes, OpcUaSettings.NoSecurity]);
        if (mode is not null && (mode == OpcUaSettings.NoSecurity) != (security == OpcUaSettings.NoSecurity))
        {
            setting!.Reject($"the mode {mode} does not go with 'security: {security}'; remove 'mode', or change one");
        }

        return mode;
    }

    private static string? ReadPin(Setting setting, SiteText text)
    {
        if (text.Read(setting) is not { } written)
        {
            return null;
        }

        string? pin = OpcUaText.Thumbprint(written);
        if (pin is null)
        {
            setting.Reject(OpcUaText.ThumbprintFault);
        }

        return pin;
    }
}
