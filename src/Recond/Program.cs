using Recond.Commands;

return await CommandLine.RunAsync(args, Terminal.System, CancellationToken.None);
