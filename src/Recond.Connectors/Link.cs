namespace Recond.Connectors;

/// <summary>The health of a connection. Its supervisor writes it; any thread may read it.</summary>
public sealed class Link
{
    private long _sessions;
    private long _session;

    /// <summary>The number of the present unbroken spell of contact, from 1; 0 while the link is down.</summary>
    public long Session => Volatile.Read(ref _session);

    public bool IsUp => Session != 0;

    /// <summary>Begins a session and returns its number.</summary>
    public long MarkUp()
    {
        Volatile.Write(ref _session, ++_sessions);
        return _sessions;
    }

    public void MarkDown() => Volatile.Write(ref _session, 0);
}
