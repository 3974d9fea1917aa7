using System.Diagnostics;

namespace Recond.EndToEnd.Tests.Rig;

/// <summary>What a process holds at one moment, and the processor time that it has had.</summary>
/// <param name="Megabytes">Resident.</param>
/// <param name="Handles">Open files and sockets, without the assemblies, which are opened as they are needed.</param>
internal readonly record struct Usage(double Megabytes, int Handles, int Threads, TimeSpan Processor)
{
    public static Usage Of(int processId)
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "Handles are counted in /proc.");
        using var process = Process.GetProcessById(processId);
        int handles = new DirectoryInfo($"/proc/{processId}/fd").EnumerateFileSystemInfos()
            .Count(handle => handle.LinkTarget?.EndsWith(".dll", StringComparison.Ordinal) == false);
        return new Usage(process.WorkingSet64 / 1e6, handles, process.Threads.Count, process.TotalProcessorTime);
    }
}
