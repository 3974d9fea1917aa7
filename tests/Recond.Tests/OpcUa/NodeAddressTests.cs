using Recond.OpcUa.Encoding;

namespace Recond.Tests.OpcUa;

public sealed class NodeAddressTests
{
    [Theory]
    [InlineData("ns=2;s=0:FI101/AI1/OUT.CV", 2, "0:FI101/AI1/OUT.CV")] // DeltaV
    [InlineData("ns=3;s=\"DB1\".\"Flow\"", 3, "\"DB1\".\"Flow\"")] // Siemens
    [InlineData("ns=2;s=Line#Data::[PLC1]Program:Main.Flow[3]", 2, "Line#Data::[PLC1]Program:Main.Flow[3]")] // Rockwell
    [InlineData("ns=65535;s= a;s=b%3B ", 65535, " a;s=b%3B ")]
    [InlineData("s=ns=1;i=2", 0, "ns=1;i=2")]
    public void All_that_follows_s_is_the_id(string text, ushort space, string id)
    {
        NodeAddress address = Parse(text);

        Assert.Equal(new NodeId(space, NodeIdKind.Text, 0, id), address.Resolve([]));
        Assert.Equal(text, address.ToString());
    }

    [Theory]
    [InlineData("nsu=http://plant/UA/;s=a;b", "http://plant/UA/")]
    [InlineData("nsu=urn:a%3Bb;i=7", "urn:a;b")]
    [InlineData("nsu=urn:a%20b;i=7", "urn:a%20b")]
    public void A_namespace_uri_follows_its_index(string text, string uri)
    {
        NodeAddress address = Parse(text);

        Assert.Equal(address.Id with { Namespace = 1 }, address.Resolve(["ua", uri, "other"]));
        Assert.Equal(address.Id with { Namespace = 2 }, address.Resolve(["ua", "other", uri]));
        Assert.Null(address.Resolve(["ua", "other"]));
        Assert.Equal(text, address.ToString());
    }

    [Fact]
    public void A_guid_is_the_same_in_either_case() => Assert.Equal(
        Parse("g=72962b91-fa75-4ae6-8d28-b404dc7daf63"), Parse("ns=0;g=72962B91-FA75-4AE6-8D28-B404DC7DAF63"));

    [Theory]
    [InlineData("")]
    [InlineData("FI101")]
    [InlineData("ns=2")]
    [InlineData("ns=2;s=")]
    [InlineData("ns=65536;i=1")]
    [InlineData("ns=-1;i=1")]
    [InlineData("nsu=;i=1")]
    [InlineData("i=4294967296")]
    [InlineData("g=72962b91")]
    [InlineData("b=A")]
    public void Anything_else_is_refused_with_the_forms_to_use(string text)
    {
        Assert.False(NodeAddress.TryParse(text, out _, out string? fault));
        Assert.StartsWith($"'{text}' is not a node id; write ns=INDEX;", fault);
    }

    private static NodeAddress Parse(string text)
    {
        Assert.True(NodeAddress.TryParse(text, out NodeAddress? address, out string? fault), fault);
        return address;
    }
}
