using Recond.OpcUa.Channels;
using Recond.OpcUa.Encoding;
using Recond.OpcUa.Security;
using Recond.OpcUa.Sessions;
using Recond.OpcUa.Subscriptions;
using Recond.Tests.OpcUa.Fake;

namespace Recond.Tests.OpcUa;

/// <summary>Variants, node ids and structures are given as the encoder of node-opcua 2.186.4 wrote them.</summary>
public sealed class CodecTests
{
    private static readonly DateTimeOffset NewYear = new(2026, 1, 1, 0, 0, 0, TimeSpan.Zero);

    [Theory]
    [InlineData(BuiltInType.Boolean, 1, "01 01")]
    [InlineData(BuiltInType.SByte, -5, "02 fb")]
    [InlineData(BuiltInType.Byte, 200, "03 c8")]
    [InlineData(BuiltInType.Int16, -300, "04 d4fe")]
    [InlineData(BuiltInType.UInt16, 60_000, "05 60ea")]
    [InlineData(BuiltInType.Int32, -70_000, "06 90eefeff")]
    [InlineData(BuiltInType.UInt32, 4e9, "07 00286bee")]
    [InlineData(BuiltInType.Int64, -2, "08 feffffffffffffff")]
    [InlineData(BuiltInType.UInt64, 9_223_372_036_854_775_808.0, "09 0000000000000080")]
    [InlineData(BuiltInType.Float, 41.5, "0a 00002642")]
    [InlineData(BuiltInType.Double, 41.7, "0b 9a99999999d94440")]
    public void Numbers_match_both_ways(BuiltInType type, double number, string hex)
    {
        Variant read = ReadAll(hex, (ref reader) => reader.Variant());

        Assert.Equal((type, number), (read.Type, read.Number));
        Assert.Equal(Wire.Hex(hex), new UaWriter().Variant(Variant.Of(type, number)!.Value).Written.ToArray());
    }

    [Theory]
    [InlineData(BuiltInType.Boolean, 0.5)]
    [InlineData(BuiltInType.Byte, 255.5)]
    [InlineData(BuiltInType.UInt32, -1)]
    [InlineData(BuiltInType.Int32, double.NaN)]
    [InlineData(BuiltInType.Int64, 9_223_372_036_854_775_808.0)]
    [InlineData(BuiltInType.Float, 1e39)]
    [InlineData(BuiltInType.String, 1)]
    public void A_number_that_does_not_fit_is_not_written(BuiltInType type, double number) =>
        Assert.Null(Variant.Of(type, number));

    [Fact]
    public void Every_other_type_is_read_to_its_end_and_is_no_number() => Assert.All(Golden.OtherVariants, golden =>
    {
        Variant read = ReadAll(golden.Hex, (ref reader) => reader.Variant());
        Assert.Equal((golden.Shown, null), (read.ToString(), read.Number));
    });

    [Theory]
    [InlineData("i=85", "00 55")]
    [InlineData("ns=2;i=1025", "01 02 0104")]
    [InlineData("ns=300;i=70000", "02 2c01 70110100")]
    [InlineData("ns=2;s=FI101", "03 0200 05000000 4649313031")]
    [InlineData("ns=1;g=72962b91-fa75-4ae6-8d28-b404dc7daf63", "04 0100 912b9672 75fa e64a 8d28b404dc7daf63")]
    [InlineData("ns=1;b=AQID", "05 0100 03000000 010203")]
    public void Node_ids_match_both_ways(string text, string hex)
    {
        Assert.True(NodeAddress.TryParse(text, out NodeAddress? address, out _));
        Assert.Equal(Wire.Hex(hex), new UaWriter().NodeId(address.Id).Written.ToArray());
        Assert.Equal(text, ReadAll(hex, (ref reader) => reader.NodeId()).ToString());
    }

    [Fact]
    public void A_data_value_has_its_picoseconds_between_its_times()
    {
        DataValue value = ReadAll(Golden.DataValue, (ref reader) => reader.DataValue());

        Assert.Equal((41.7, StatusCode.UncertainLastUsableValue), (value.Value.Number, value.Status));
        Assert.Equal((NewYear, NewYear.AddSeconds(1)), (value.SourceTime, value.ServerTime));
    }

    [Fact]
    public void An_endpoint_is_read()
    {
        Endpoint endpoint = ReadAll(Golden.Endpoint, Endpoint.Read);

        Assert.Equal(("opc.tcp://a", "urn:a", "A"), (endpoint.Url, endpoint.ApplicationUri, endpoint.ApplicationName));
        Assert.Equal((SecurityMode.SignAndEncrypt, "P"), (endpoint.Mode, endpoint.PolicyName));
        Assert.Equal([1, 2], endpoint.Certificate);
        Assert.Equal([new LoginPolicy("u", LoginKind.UserName, "x#Q")], endpoint.Logins);
    }

    [Fact]
    public void A_publish_response_is_read()
    {
        List<ValueChange> changes = [];
        var request = new Request<Notification>(Service.Publish, new(), (ref r) => Notification.Read(ref r, changes));

        Assert.Equal(new(5, 3, false, StatusCode.BadTimeout), request.Read(Wire.Hex(Golden.PublishResponse)));
        Assert.Equal(
            [(1, 41.5, StatusCode.Good, NewYear), (2, null, StatusCode.BadSensorFailure, null)],
            changes.Select(c => ((int)c.Handle, c.Value.Value.Number, c.Value.Status, c.Value.SourceTime)));
    }

    [Fact]
    public void A_request_header_is_written() => Assert.Equal(
        Wire.Hex(Golden.RequestHeader),
        new Request<bool>(Service.Read, new(), (ref _) => true)
            .Encode(new NodeId(1, NodeIdKind.Numeric, 9, null), 7, NewYear, TimeSpan.FromSeconds(10)).ToArray());

    [Fact]
    public async Task Requests_are_written()
    {
        var node = new NodeId(2, NodeIdKind.Text, 0, "FI101");
        using var server = new FakeServer();
        await using Watch watch = await Watch.StartAsync(server);

        await watch.Session.ReadAsync([node], AttributeId.Value, server.Token);
        await watch.Session.WriteAsync([(node, Variant.Of(BuiltInType.Float, 41.5)!.Value)], server.Token);
        await watch.Subscription.MonitorAsync([new(1, node, TimeSpan.FromMilliseconds(250))], server.Token);

        Assert.Equal(Wire.Hex(Golden.Read), server.Last(Asked.Read).Fields);
        Assert.Equal(Wire.Hex(Golden.Write), server.Last(Asked.Write).Fields);
        Assert.Equal(Wire.Hex(Golden.CreateMonitoredItems), server.Last(Asked.Monitor).Fields);
    }

    /// <summary>The vector for TLS 1.2 from the IETF's TLS mailing list, whose label is the seed's start.</summary>
    [Fact]
    public void Keys_are_derived_as_in_TLS() => Assert.Equal(
        Wire.Hex("""
            e3f229ba727be17b8d122620557cd453c2aab21d07c3d495329b52d4e61edb5a6b301791e90d35c9c9a46b4e14baf9af0fa0
            22f7077def17abfd3797c0564bab4fbc91666e9def9b97fce34f796789baa48082d122ee42c5a72e5a5110fff70187347b66
            """),
        SymmetricKeys.PSha256(
            Wire.Hex("9bbe436ba940f017b17652849a71db35"),
            [.. "test label"u8, .. Wire.Hex("a0ba9f936cda311827a6f796ffd5198c")],
            100));

    private static T ReadAll<T>(string hex, Decode<T> decode)
    {
        var reader = new UaReader(Wire.Hex(hex));
        T value = decode(ref reader);
        Assert.Equal(0, reader.Rest.Length);
        return value;
    }
}
