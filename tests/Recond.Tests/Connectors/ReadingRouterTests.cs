using System.Text;
using System.Threading.Channels;
using Microsoft.Extensions.Time.Testing;
using Recond.Connectors;
using Recond.Connectors.Mqtt;
using Recond.Connectors.Payloads;
using Recond.Connectors.Sparkplug;
using Recond.Connectors.Sparkplug.Wire;
using Recond.Testing;

namespace Recond.Tests.Connectors;

public sealed class ReadingRouterTests
{
    private readonly FakeTimeProvider _time = new();
    private readonly RecordingLogger _log = new();
    private readonly ReadingRouter _router;

    public ReadingRouterTests() => _router = new ReadingRouter(_time, _log);

    [Fact]
    public void A_tag_reaches_every_unit_that_uses_it_over_one_subscription()
    {
        ChannelReader<Reading> first = Subscribe("plant/{tag}.PV", new TagBinding("area/FI1", 3));
        ChannelReader<Reading> second = Subscribe("plant/{tag}.PV", new TagBinding("area/FI1", 0));

        Route("plant/area/FI1.PV", "41.7", retain: true);

        Assert.Equal(["plant/area/FI1.PV"], _router.Topics);
        Assert.True(first.TryRead(out Reading one) & second.TryRead(out Reading other));
        Assert.Equal(new Reading(3, 41.7, null, Arrival.Now(_time, session: 7, isReplay: true)), one);
        Assert.Equal(one with { Variable = 0 }, other);
    }

    [Fact]
    public void Bad_readings_are_all_counted_and_delivered_but_seldom_logged()
    {
        ChannelReader<Reading> readings = Subscribe("{tag}", new TagBinding("a", 0));

        for (int i = 0; i < 250; i++)
        {
            Route("a", "banana");
            _time.Advance(Tally.LogInterval / 100);
        }

        Assert.Equal((250, 250, 3), (_router.Bad.Total, readings.Count, _log.Lines.Count));
        Assert.Contains("201 bad so far", _log.Lines.Last());
    }

    [Theory]
    [InlineData("true", 1)]
    [InlineData("False", 0)]
    [InlineData("ON", 1)]
    [InlineData("\"Stopped\"", 0)]
    [InlineData("""{"value": false, "time": "2000-01-01T00:00:00Z"}""", 0)]
    [InlineData("""{"value": true, "quality": "bad"}""", double.NaN)]
    [InlineData("closed", double.NaN)]
    public void A_state_is_a_reading_for_a_switch_and_bad_for_a_meter(string payload, double state)
    {
        ChannelReader<Reading> status = Subscribe("{tag}", new TagBinding("a", 0) { IsSwitch = true });
        ChannelReader<Reading> meter = Subscribe("{tag}", new TagBinding("a", 0));

        Route("a", payload);

        Assert.True(status.TryRead(out Reading ofSwitch) & meter.TryRead(out Reading ofMeter));
        Assert.Equal((state, double.NaN), (ofSwitch.Value, ofMeter.Value));
        Assert.Equal(payload.Contains("time", StringComparison.Ordinal), ofSwitch.Date is not null);
        Assert.Equal(double.IsNaN(state) ? 1 : 0, _router.Bad.Total);
    }

    [Fact]
    public void A_Sparkplug_boolean_is_a_reading_for_a_switch_alone()
    {
        Datum datum = Metrics.Read(new Metric { BooleanValue = true }, DataType.Boolean);

        Assert.Equal((1, double.NaN), (datum.For(isSwitch: true).Value, datum.For(isSwitch: false).Value));
    }

    private ChannelReader<Reading> Subscribe(string address, TagBinding tag)
    {
        var channel = Channel.CreateBounded<Reading>(1000);
        _router.Add(address, [tag], channel.Writer);
        return channel.Reader;
    }

    private void Route(string topic, string payload, bool retain = false) =>
        _router.Route(new() { Topic = topic, PayloadSegment = Encoding.UTF8.GetBytes(payload), Retain = retain }, 7);
}
