using Recond.Connectors;
using static Recond.Tests.Connectors.Listener;

namespace Recond.Tests.Connectors;

public sealed class GatewayTests
{
    private static readonly DateTimeOffset NewYear = new(2026, 1, 1, 0, 0, 0, TimeSpan.Zero);

    /// <summary>In each, a is 41.7 at New Year and b is bad. They have ' for " to be readable.</summary>
    public static TheoryData<string, string> Samples => new()
    {
        {
            "kepware", "{'timestamp':1767225999000,'values':[{'id':'a','v':'41.7','q':true,'t':1767225600000},"
                + "{'id':'b','v':0,'q':false,'t':1767225600000},{'id':'c','v':1}]}"
        },
        { "kepware", "[{'id':'a','v':41.7,'t':1767225600000},{'id':'b','v':3,'Q':null}]" },
        {
            "opcua-json", "{'MessageType':'ua-data','Messages':[{'Timestamp':'2026-01-01T00:09:00Z','Payload':{"
                + "'a':{'Value':41.7,'SourceTimestamp':'2026-01-01T00:00:00.0000000Z'},"
                + "'b':{'StatusCode':{'Symbol':'BadNoCommunication','Code':2150694912}}}}]}"
        },
        {
            "opcua-json", "[{'NodeId':'s=1','DisplayName':'a','Value':{'Value':41.7,'SourceTimestamp':"
                + "'1601-01-01T00:00:00Z','ServerTimestamp':'2026-01-01T00:00:00Z'}},"
                + "{'NodeId':'b','Value':{'Value':3,'Status':1073741824}}]"
        },
        {
            "opcua-json", "{'Timestamp':'2026-01-01T00:00:00Z','Payload':{'a':{'Value':{'Type':'Double','Body':41.7},"
                + "'Status':1024},'b':{'Type':19,'Body':2150694912}}}"
        },
        {
            "opcua-json", "{'Messages':{'Timestamp':'2026-01-01T00:00:00Z','Payload':{"
                + "'a':{'UaType':11,'Value':41.7,'Status':{}},'b':{'UaType':11}}}}"
        },
        { "opcua-json", "{'a':41.7,'b':'NaN','Timestamp':'2026-01-01T00:00:00Z'}" },
        {
            "telegraf", "{'metrics':[{'tags':{'id':'s=1'},'fields':{'a':41.7,'Quality':'OK (0x0)'},"
                + "'timestamp':1767225600},{'tags':{'id':'s=2'},'fields':{'b':3,'Quality':'Good? No (0x408F0000)'}}]}"
        },
        {
            "ignition", "[{'name':'a','value':41.7,'timestamp':1767225600000,'qualityCode':192},"
                + "{'name':'b','value':3,'qualityCode':-2147483133}]"
        },
        {
            "ignition", "{'payload':{'timestamp':1767225600000,'metrics':[{'name':'a','value':41.7},"
                + "{'name':'a','value':9,'isHistorical':true},"
                + "{'name':'b','value':3,'properties':{'Quality':{'type':'Int32','value':500}}}]}}"
        },
        {
            "hivemq-edge", "[{'tagName':'a','value':41.7,'metadata':{'statusCode':{'code':0,'symbol':'Good'},"
                + "'sourceTimestamp':134116992000000000}},"
                + "{'tagName':'b','value':3,'metadata':{'statusCode':{'code':0,'symbol':'Uncertain'}}}]"
        },
        { "neuron", "{'timestamp':1767225600000,'errors':{'b':3002},'values':{'a':41.7},'metas':{}}" },
        { "neuron", "{'timestamp':1767225600000,'tags':[{'name':'a','value':41.7},{'name':'b','value':0,'error':3}]}" },
        {
            "{ records: 'p[*]', name: n, value: x.pv, time: [at?, $.sent], time-unit: ms, quality: s, good: [0, OK] }",
            "{'sent':1767225600000,'p':[{'n':'a','x':{'pv':41.7},'s':'ok'},{'n':'b','x':{'pv':3}}]}"
        },
        {
            "{ records: \"['a.b'].*\", value: '[1]', time: '[0]', quality: '[2]', good: opcua }",
            "{'a.b':{'a':[1767225600,41.7,192],'b':[1767225600,3,2147483648]}}"
        },
        {
            "{ records: '[*]', name: n, value: v, time: t, error: e }",
            "[{'n':'a','v':41.7,'t':'2026-01-01 00:00:00','e':null},{'n':'b','v':3,'t':1,'e':'timeout'}]"
        },
        {
            "{ messages: 'plcs[*]', records: tags.*, time: $.t, quality: $.up }",
            "{'plcs':[{'up':true,'t':1767225600,'tags':{'a':41.7}},{'up':false,'t':1,'tags':{'b':3}}]}"
        },
    };

    [Theory]
    [MemberData(nameof(Samples))]
    public void A_format_gives_value_time_and_quality(string format, string payload)
    {
        List<Reading> heard = new Listener($"topic: t, format: {format}").Hear(Json(payload));

        Assert.Equal(("a=41.7 b=bad", NewYear), (Words(heard), heard[0].Date));
    }

    [Theory]
    [InlineData("format: hivemq-edge", "{'value':7,'timestamp':1767225600120}", "a=7")]
    [InlineData("format: hivemq-edge", "{'value':{'x':7}}", "a=bad")]
    [InlineData("format: ignition", "{'name':'leaf','value':7,'quality':'Good'}", "a=7")]
    [InlineData("format: ignition", "{'name':'a','value':null,'qualityCode':192}", "a=bad")]
    [InlineData("format: telegraf, name: value", "{'fields':{'value':7}}", "a=7")]
    [InlineData("format: { value: v, quality: q }", "7", "a=bad")]
    [InlineData("format: { value: v, quality: q }", "{'v':7}", "a=bad")]
    [InlineData("format: { value: v, quality: 'q?' }", "{'v':7}", "a=7")]
    [InlineData("format: { value: v, time: t }", "{'v':7}", "a=bad")]
    public void A_topic_may_name_the_tag(string keys, string payload, string expected) =>
        Assert.Equal(expected, Words(new Listener($"topic: 'p/{{tag}}', {keys}").Hear(Json(payload), "p/a")));

    [Theory]
    [InlineData("format: kepware, name: 'PLC.{tag}'", "{'values':[{'id':'PLC.b','v':7},{'id':'a','v':8}]}", "b=7")]
    [InlineData("format: kepware", "{'values':[{'id':'a','v':7},{'id':'a','v':8}]}", "a=7 a=8")]
    [InlineData("format: kepware", "{'values':[]}", "")]
    [InlineData("format: kepware", "{'a':7}", "a=bad b=bad")]
    [InlineData("format: hivemq-edge", "{'value':7}", "a=bad b=bad")]
    [InlineData("format: hivemq-edge, variables: a", "{'value':7}", "a=7")]
    [InlineData("format: hivemq-edge, variables: a", "{'value':7,'tagName':'b'}", "")]
    [InlineData("format: { name: misspelt, value: v }, variables: a", "{'v':7,'id':'b'}", "a=bad")]
    [InlineData("format: opcua-json", "{'Messages':[{'MessageType':'ua-keepalive'}]}", "")]
    [InlineData("format: opcua-json", "{'MessageType':'ua-metadata','MetaData':{'a':1}}", "")]
    public void Only_a_reading_that_is_surely_the_tags_own_is_taken(string keys, string payload, string expected) =>
        Assert.Equal(expected, Words(new Listener($"topic: t, {keys}").Hear(Json(payload))));

    [Theory]
    [InlineData("telegraf", "{'tags':{'i':N},'fields':{TAG:1}}", "{'tags':{'i':2},'fields':{'Quality':'0x80000000'}}")]
    [InlineData("telegraf", "{'tags':{'id':N},'fields':{TAG:1}}", "{'tags':{'id':2},'fields':{'Quality':'OK (0x0)'}}")]
    [InlineData("opcua-json", "{'DataSetWriterId':N,'Payload':{TAG:1}}", "{'DataSetWriterId':'2','Status':2147483648}")]
    [InlineData("opcua-json", "{'DataSetWriterId':1,'NodeId':TAG,'Value':1}", "{'NodeId':'b','Status':'Bad'}")]
    [InlineData("{ records: v.*, quality: $.q, origin: o }", "{'o':N,'q':true,'v':{TAG:1}}", "{'o':2,'q':0,'v':{}}")]
    public void A_source_that_fails_without_naming_its_tags_takes_them_down(string format, string good, string failure)
    {
        var listener = new Listener($"topic: t, format: {format}");
        Assert.Equal("a=1 b=1", Words([.. Say("a", 1), .. Say("b", 2)]));

        Assert.Equal("b=bad", Words(listener.Hear(Json(failure))));

        List<Reading> Say(string tag, int origin) =>
            listener.Hear(Json(good.Replace(":N", $":{origin}").Replace("TAG", $"'{tag}'")));
    }

    [Fact]
    public void Units_on_one_topic_each_get_their_readings_by_their_own_format()
    {
        var listener = new Listener(
            "topic: t, format: { records: x.* }",
            "topic: t, format: { records: y.* }",
            "topic: t, format: { records: x.* }, name: 'other-{tag}'");

        Assert.Equal("a=1 b=3 a=2", Words(listener.Hear(Json("{'x':{'a':1,'other-b':3},'y':{'a':2}}"))));
    }

    internal static string Json(string text) => text.Replace('\'', '"');
}
