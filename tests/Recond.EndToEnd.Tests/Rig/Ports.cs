using System.Net;
using System.Net.Sockets;

namespace Recond.EndToEnd.Tests.Rig;

/// <summary>
/// Hands out loopback ports from below the range that systems give to outgoing connections, so that a port stays
/// free while its broker is down.
/// </summary>
internal static class Ports
{
    private static int s_last = 20_000 + (Environment.ProcessId % 100 * 100);

    public static int Next()
    {
        while (true)
        {
            int port = Interlocked.Increment(ref s_last);
            try
            {
                using var trial = new TcpListener(IPAddress.Loopback, port);
                trial.Start();
                return port;
            }
            catch (SocketException)
            {
                // Taken by another program.
            }
        }
    }
}
