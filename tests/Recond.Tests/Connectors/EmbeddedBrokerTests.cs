using System.Net;
using System.Net.NetworkInformation;
using Recond.Connectors;
using Recond.Connectors.Mqtt;

namespace Recond.Tests.Connectors;

public sealed class EmbeddedBrokerTests
{
    [Fact]
    public async Task It_listens_on_the_one_address_given()
    {
        await using EmbeddedBroker broker = await EmbeddedBroker.StartAsync(BrokerAddress.Loopback(0));

        IPEndPoint[] listeners = IPGlobalProperties.GetIPGlobalProperties().GetActiveTcpListeners();

        Assert.Equal([IPAddress.Loopback], listeners.Where(l => l.Port == broker.Address.Port).Select(l => l.Address));
    }

    [Fact]
    public async Task With_a_login_it_lets_in_only_those_who_know_it()
    {
        var login = new NetworkCredential("recond", "sesame");
        await using EmbeddedBroker broker = await EmbeddedBroker.StartAsync(BrokerAddress.Loopback(0), login);

        await ConnectAsync(login);
        await Assert.ThrowsAsync<LinkException>(() => ConnectAsync(null));
        var refusal = await Assert.ThrowsAsync<LinkException>(() => ConnectAsync(new("recond", "barley")));
        Assert.Contains("refused the log-in", refusal.Message);

        async Task ConnectAsync(NetworkCredential? given)
        {
            var settings = new MqttSettings(broker.Address, "test") { Login = given };
            await using MqttSession session =
                await MqttSession.OpenAsync(settings, null, TimeProvider.System, TestContext.Current.CancellationToken);
        }
    }
}
