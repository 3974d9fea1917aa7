using System.CommandLine;
using Recond.Daemon;
using Recond.Sites;

namespace Recond.Commands;

/// <summary><c>recond run SITE</c>: the daemon.</summary>
internal static class RunCommand
{
    public static Command Create()
    {
        var site = new Argument<string>("SITE") { Description = "The site file." };
        var command = new Command("run", "Reconcile a site's units each cycle, until SIGTERM or Ctrl-C.") { site };
        command.SetAction(async (parsed, cancellation) =>
        {
            await DaemonHost.Create().AddSite(SiteFile.Load(parsed.GetRequiredValue(site))).RunToEndAsync(cancellation);
            return ExitCode.Done;
        });
        return command;
    }
}
