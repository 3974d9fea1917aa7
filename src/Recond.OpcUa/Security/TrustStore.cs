using System.Globalization;
using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Recond.OpcUa.Encoding;

namespace Recond.OpcUa.Security;

/// <summary>
/// Decides which servers to believe (OPC 10000-4, 6.1.3): those whose certificate, or one of its issuers, is pinned
/// or in the folder <c>trusted</c>. What is in <c>issuers</c> only completes chains. The folders are read at each
/// question, so a change needs no restart, and nothing is fetched from the network.
/// </summary>
/// <param name="pins">SHA-1 or SHA-256 thumbprints, in hexadecimal digits alone.</param>
public sealed class TrustStore(string pkiFolder, IReadOnlyCollection<string> pins, TimeProvider time)
{
    public const int MostRejected = 100;

    private readonly string _trusted = Path.GetFullPath(Path.Combine(pkiFolder, "trusted"));
    private readonly string _issuers = Path.GetFullPath(Path.Combine(pkiFolder, "issuers"));
    private readonly string _rejected = Path.GetFullPath(Path.Combine(pkiFolder, "rejected"));

    /// <summary>What stands before a thumbprint where the user pins one.</summary>
    public string PinSyntax { get; init; } = "trust:";

    /// <param name="host">As it was dialled.</param>
    /// <exception cref="UaException">It is not trusted, and the message says what to do about that.</exception>
    public void Require(ServerCertificate server, string host)
    {
        (TrustFolder trusted, TrustFolder issuers) = (new(_trusted), new(_issuers));
        X509Certificate2 leaf = server.Leaf;
        List<X509Certificate2> chain =
            BuildChain(leaf, [.. trusted.Certificates, .. issuers.Certificates, .. server.Issuers], out var flaws);
        if (chain.Exists(link => trusted.Revokes(link) || issuers.Revokes(link)))
        {
            throw new UaException(
                StatusCode.BadCertificateRevoked,
                "its certificate, or an issuer of it, has been revoked; give the server a new one");
        }

        if (!IsTrusted(leaf) && Objection() is { } objection)
        {
            string unread = trusted.Unreadable is [var file, ..] ? $" ({file} is not a readable certificate)" : "";
            throw new UaException(
                StatusCode.BadCertificateUntrusted,
                $"its certificate ({leaf.Subject}) {objection}{unread}. If it is the server's own, {Reject(leaf)}");
        }

        DateTime now = time.GetUtcNow().UtcDateTime;
        (DateTime from, DateTime to) = (leaf.NotBefore.ToUniversalTime(), leaf.NotAfter.ToUniversalTime());
        if (now < from || now > to)
        {
            throw new UaException(StatusCode.BadCertificateTimeInvalid, string.Create(
                CultureInfo.InvariantCulture,
                $"its certificate is valid only from {from:u} to {to:u}; renew it, or set this machine's clock"));
        }

        bool IsTrusted(X509Certificate2 certificate) =>
            trusted.Certificates.Any(known => known.RawDataMemory.Span.SequenceEqual(certificate.RawDataMemory.Span))
            || pins.Contains(certificate.Thumbprint, StringComparer.OrdinalIgnoreCase)
            || pins.Contains(Sha256(certificate), StringComparer.OrdinalIgnoreCase);

        string? Objection() =>
            flaws.HasFlag(X509ChainStatusFlags.PartialChain) ? $"is not trusted, and {_issuers} lacks an issuer of it"
            : !chain.Exists(IsTrusted) ? "is not trusted"
            : flaws == X509ChainStatusFlags.NotTimeValid ? "or an issuer of it has expired or is not valid yet"
            : flaws != X509ChainStatusFlags.NoError ? $"has a chain that is not valid ({flaws})"
            : !IsFor(leaf, host) ? $"is from a trusted authority, but not for the host '{host}'"
            : null;
    }

    private static string Sha256(X509Certificate2 certificate) =>
        certificate.GetCertHashString(HashAlgorithmName.SHA256);

    /// <summary>
    /// An authority vouches for many machines, and one must not pass for another. No certificate names loopback,
    /// where a server on this machine or the end of a tunnel is.
    /// </summary>
    private static bool IsFor(X509Certificate2 leaf, string host)
    {
        try
        {
            return host == "localhost"
                || (IPAddress.TryParse(host, out IPAddress? address) && IPAddress.IsLoopback(address))
                || leaf.MatchesHostname(host);
        }
        catch (Exception e) when (e is CryptographicException or ArgumentException)
        {
            return false;
        }
    }

    /// <summary>Any root may end the chain. That proves who signed what; trust is a question of its own.</summary>
    private List<X509Certificate2> BuildChain(
        X509Certificate2 leaf, X509Certificate2[] known, out X509ChainStatusFlags flaws)
    {
        using var chain = new X509Chain();
        chain.ChainPolicy = new X509ChainPolicy
        {
            TrustMode = X509ChainTrustMode.CustomRootTrust,
            RevocationMode = X509RevocationMode.NoCheck,
            DisableCertificateDownloads = true,
            VerificationTime = time.GetUtcNow().UtcDateTime,
        };
        chain.ChainPolicy.ExtraStore.AddRange(known);
        chain.ChainPolicy.CustomTrustStore.AddRange(known.Where(one => one.Subject == one.Issuer).ToArray());
        try
        {
            chain.Build(leaf);
        }
        catch (CryptographicException)
        {
            flaws = X509ChainStatusFlags.NotSignatureValid;
            return [leaf];
        }

        flaws = chain.ChainStatus.Aggregate(X509ChainStatusFlags.NoError, (all, flaw) => all | flaw.Status);
        return [.. chain.ChainElements.Select(element => element.Certificate)];
    }

    /// <summary>Saves a certificate for the user to look at, and says how to trust it.</summary>
    private string Reject(X509Certificate2 leaf)
    {
        string pin = $"add '{PinSyntax} {Sha256(leaf)}'";
        string file = Path.Combine(_rejected, $"{leaf.Thumbprint}.der");
        try
        {
            Array.ForEach([_trusted, _issuers, _rejected], folder => Directory.CreateDirectory(folder));
            if (!File.Exists(file))
            {
                // A server may show a new certificate at every attempt.
                foreach (FileInfo old in new DirectoryInfo(_rejected).GetFiles("*.der")
                    .OrderByDescending(saved => saved.LastWriteTimeUtc)
                    .Skip(MostRejected - 1))
                {
                    old.Delete();
                }

                File.WriteAllBytes(file, leaf.RawData);
            }

            return $"move {file} into {_trusted}, or {pin}";
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            return $"{pin} (it could not be saved in {_rejected})";
        }
    }
}
