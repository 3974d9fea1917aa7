using Recond.OpcUa.Channels;
using Recond.OpcUa.Encoding;
using Recond.OpcUa.Security;
using Recond.OpcUa.Transport;

namespace Recond.OpcUa.Sessions;

/// <summary>
/// Opens sessions with one server, one at a time, each built afresh from discovery on. Keep it between them: it
/// remembers a session that a broken link left on the server, and closes that before it opens another.
/// </summary>
public sealed class UaClient(ClientSettings settings)
{
    private static readonly TimeSpan LongestFarewell = TimeSpan.FromSeconds(2);

    private volatile Ticket? _unclosed;

    /// <exception cref="UaException">There is no session, and the message says why.</exception>
    public async Task<Session> OpenSessionAsync(CancellationToken cancellation)
    {
        Endpoint endpoint = Choose(await Discovery.GetEndpointsAsync(settings.Address, settings.Channel, cancellation));
        ChannelSecurity? security = Secure(endpoint);
        var identity = new Identity(settings, endpoint);
        ServerAddress address = settings.Address.WithPathOf(endpoint.Url);
        SecureChannel channel = await SecureChannel.OpenAsync(address, security, settings.Channel, cancellation);
        var handshake = new Handshake(channel, settings, endpoint, identity);
        try
        {
            await CloseOrphanAsync(handshake, cancellation);

            // Not cancelled half way, or the server would have a session that we know nothing of.
            Ticket ticket =
                await handshake.CreateAsync(address, created => _unclosed = created, CancellationToken.None);
            _unclosed = ticket = await handshake.ActivateAsync(ticket, cancellation);
            var session = new Session(channel, ticket, () => CloseAsync(channel, handshake));
            await session.LearnServerAsync(cancellation);
            return session;
        }
        catch
        {
            await CloseAsync(channel, handshake);
            throw;
        }
    }

    private Endpoint Choose(IReadOnlyList<Endpoint> endpoints)
    {
        LoginKind wanted = settings.Login is null ? LoginKind.Anonymous : LoginKind.UserName;
        string offered = string.Join(
            ", ", endpoints.Select(e => $"{e.PolicyName} ({e.Mode})").Distinct().Take(20).DefaultIfEmpty("nothing"));
        return endpoints
            .Where(endpoint => endpoint.PolicyUri == settings.Policy.Uri && endpoint.Mode == settings.Mode)
            .OrderByDescending(endpoint => endpoint.Logins.Any(login => login.Kind == wanted))
            .ThenByDescending(endpoint => settings.Address.WithPathOf(endpoint.Url) == settings.Address)
            .FirstOrDefault()
            ?? throw new UaException(
                StatusCode.BadSecurityPolicyRejected,
                $"it does not offer {settings.Policy} ({settings.Mode}), only: {offered}");
    }

    private ChannelSecurity? Secure(Endpoint endpoint)
    {
        if (settings.Policy == SecurityPolicy.None)
        {
            return null;
        }

        var server = ServerCertificate.Parse(endpoint.Certificate);
        settings.RequireTrust(server);
        return new ChannelSecurity(
            settings.Policy,
            settings.Mode,
            settings.Certificate ?? throw new InvalidOperationException("A secure policy needs a certificate."),
            server);
    }

    /// <summary>A session can be closed only on its own channel, so it is first moved to this one.</summary>
    private async Task CloseOrphanAsync(Handshake handshake, CancellationToken cancellation)
    {
        if (_unclosed is not { } orphan)
        {
            return;
        }

        _unclosed = null;
        try
        {
            await handshake.CloseAsync(await handshake.ActivateAsync(orphan, cancellation), cancellation);
        }
        catch (UaException)
        {
            // It has timed out, or the server has restarted.
        }
    }

    private async ValueTask CloseAsync(SecureChannel channel, Handshake handshake)
    {
        if (_unclosed is { } ticket)
        {
            using var deadline = new CancellationTokenSource(LongestFarewell, settings.Channel.Time);
            Task closing = handshake.CloseAsync(ticket, deadline.Token);
            await closing.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            _unclosed = closing.IsCompletedSuccessfully ? null : ticket;
        }

        await channel.DisposeAsync();
    }
}
