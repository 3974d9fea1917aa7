using Recond.EndToEnd.Tests.Rig;

namespace Recond.EndToEnd.Tests;

/// <summary>
/// It runs alone. The server drops a 6 s token 3 s after its renewal is due, and beside the builds and browsers of the
/// other tests a process can wait that long for a core.
/// </summary>
[CollectionDefinition(nameof(TokenRenewalTests), DisableParallelization = true)]
[Collection(nameof(TokenRenewalTests))]
public sealed class TokenRenewalTests(Peer peer) : IClassFixture<Peer>, IAsyncLifetime
{
    private const int Counters = 5000;

    public async ValueTask InitializeAsync() => await peer.StartAsync("--counters", $"{Counters}");

    public async ValueTask DisposeAsync() => await peer.SessionsAreClosedAsync();

    [Fact]
    public async Task Five_thousand_items_lose_no_change_while_the_token_is_renewed()
    {
        int first = peer.Step;
        await using var client = new Subscriber(
            peer.Settings with { TokenLifetime = TimeSpan.FromSeconds(6) },
            [.. Enumerable.Range(0, Counters).Select(k => $"{Peer.Samples}s=Area/Controller/Module/Counter{k}")]);
        await client.HearsAsync(value => value == first);

        // In step with the server, so that however slow the machine is, every value is there to be had.
        for (int afterRenewals = 0; afterRenewals < 2; afterRenewals += peer.Count("token 3 issued"))
        {
            Assert.True(client.Link.Session == 1, client.Log);
            peer.Advance();
            await client.HearsAsync(value => value == peer.Step);
        }

        double[] steps = [.. Enumerable.Range(first, peer.Step - first + 1).Select(step => (double)step)];
        Assert.All(client.Values, values => Assert.Equal(steps, values));
        Assert.True(client.Link.Session == 1, client.Log);
        await peer.Process.WritesAsync("a message of several chunks was sent");
    }
}
