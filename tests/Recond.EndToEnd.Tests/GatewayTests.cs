using System.Threading.Channels;
using Recond.Connectors;
using Recond.Connectors.Mqtt;
using Recond.Connectors.Payloads;
using Recond.EndToEnd.Tests.Rig;
using Recond.Testing;

namespace Recond.EndToEnd.Tests;

/// <summary>Gateways through Mosquitto. All Sparkplug here is encoded by the npm package sparkplug-payload.</summary>
public sealed class GatewayTests : IAsyncDisposable
{
    private const string Result = "recond/boiler/result";
    private const string Edge = "format: sparkplug, topic: spBv1.0/Plant/DDATA/Edge1/Boiler, name: 'Flows/{tag}'";

    private readonly Bench _bench = new();

    public GatewayTests()
    {
        _bench.Plant.Clear();
        _bench.Folder.Write(
            "boiler.yaml", "cycle: 100ms\n" + File.ReadAllText(Repository.PathTo("config", "dcs", "model.yaml")));
    }

    private string Url => $"mqtt://127.0.0.1:{_bench.Broker.OpenPort}";

    public ValueTask DisposeAsync() => _bench.DisposeAsync();

    [Fact]
    public async Task A_daemon_that_joins_late_asks_for_a_birth_and_holds_values_only_while_they_are_sure()
    {
        await _bench.StartBrokerAsync();
        using Child edge = Peer("edge.js", "--steady", Url);
        await edge.WritesAsync("born");

        _bench.Run(units: $"[{{ model: boiler.yaml, inputs: [{{ from: broker, {Edge}, rebirth: true }}] }}]");
        Assert.Equal(42, (await _bench.HealthyAsync(Result)).Number("variables.feed.value"), 1e-9);

        edge.Signal("USR2");
        await UnmeasuredAsync();

        edge.Kill();
        using Child successor = Peer("edge.js", "--steady", Url);
        await successor.WritesAsync("born");
        await _bench.HealthyAsync(Result);

        successor.Kill();
        await UnmeasuredAsync();

        Task UnmeasuredAsync() => _bench.Probe.NextAsync(Result, result => result["usable"] == "false");
    }

    [Fact]
    public async Task Every_kind_of_metric_is_read_as_its_sender_meant_it()
    {
        (string Name, string Metric, double Value)[] cases =
        [
            ("i8", "'type':'Int8','value':-128", -128),
            ("i16", "'type':'Int16','value':-300", -300),
            ("i32", "'type':'Int32','value':-2147483648", int.MinValue),
            ("i64", "'type':'Int64','value':-5000000000", -5e9),
            ("u8", "'type':'UInt8','value':255", 255),
            ("u16", "'type':'UInt16','value':65535", 65535),
            ("u32", "'type':'UInt32','value':4294967295", uint.MaxValue),
            ("u64", "'type':'UInt64','value':1e19", 1e19),
            ("float", "'type':'Float','value':-0.25", -0.25),
            ("zero", "'type':'Double','value':0,'isTransient':true", 0),
            ("text", "'type':'String','value':'41.7'", 41.7),
            ("flag", "'type':'Boolean','value':false", double.NaN),
            ("null", "'type':'Double','value':null", double.NaN),
            ("past", "'type':'Double','value':1,'isHistorical':true", double.NaN),
            ("good", "'type':'Double','value':1,'properties':{'Quality':{'type':'Int32','value':192}}", 1),
            ("stale", "'type':'Double','value':1,'properties':{'Quality':{'type':'Int32','value':500}}", double.NaN),
            ("udt/pv", "'type':'Template','value':{'metrics':[{'name':'pv','type':'Int16','value':-2}]}", -2),
        ];
        string named = List((one, k) => $"{{'name':'{one.Name.Split('/')[0]}','alias':{k},{one.Metric}}}");
        string script = _bench.Folder.Write("script.json", $$"""
            [{'topic':'spBv1.0/g/NBIRTH/n','seq':0,'metrics':[{{named}}]},
             {'topic':'spBv1.0/g/NDATA/n','seq':1,'metrics':[{{List((one, k) => $"{{'alias':{k},{one.Metric}}}")}}]},
             {'topic':'spBv1.0/g/NDATA/n','seq':2,'metrics':[{'alias':15,'type':'Double','value':77}]}]
            """.Replace('\'', '"'));
        await _bench.StartBrokerAsync();
        var readings = Channel.CreateUnbounded<Reading>();
        var probe = new MqttProbe(new(BrokerAddress.Loopback(_bench.Broker.DaemonPort), "test"), TimeProvider.System);
        probe.Subscribe(
            "spBv1.0/g/NDATA/n",
            [.. cases.Select((one, k) => new TagBinding(one.Name, k))],
            readings.Writer,
            new InputFormat.SparkplugB(MayAskForRebirth: false));
        using var stop = new CancellationTokenSource(Wait.Deadline);
        Task listening = probe.RunAsync(stop.Token);
        await Wait.UntilAsync(() => probe.Link.IsUp, () => "The probe did not connect.");

        using Child sender = Peer("send.js", Url, script);
        ILookup<int, double> heard = await readings.Reader.ReadAllAsync(stop.Token)
            .TakeWhile(reading => reading.Value != 77)
            .ToLookupAsync(reading => reading.Variable, reading => reading.Value, cancellationToken: stop.Token);
        await stop.CancelAsync();
        await listening;

        Assert.All(cases, (one, k) => Assert.Equal(Enumerable.Repeat(one.Value, one.Name == "past" ? 1 : 2), heard[k]));

        string List(Func<(string Name, string Metric, double), int, string> item) =>
            string.Join(',', cases.Select(item));
    }

    [Fact]
    public async Task The_check_asks_for_a_birth_only_when_told_to()
    {
        await _bench.StartBrokerAsync();
        using Child edge = Peer("edge.js", "--steady", Url);
        await edge.WritesAsync("born");

        using Child quiet = Check([Unit("boiler", $"{Edge}, rebirth: true")], "--wait", "300ms");
        Assert.Equal(0, await quiet.ExitCodeAsync());
        Assert.Contains("not judged: the node is silent", quiet.Output);
        Assert.Equal("born", edge.Output);

        using Child asking = Check([Unit("boiler", $"{Edge}, rebirth: true")], "--rebirth", "--wait", "1min");
        Assert.Equal(0, await asking.ExitCodeAsync());
        Assert.Contains("4 of 4 tag(s) heard", asking.Output);
    }

    [Fact]
    public async Task The_check_reads_every_json_format_and_says_why_a_tag_fails()
    {
        (string Format, string Record)[] formats =
        [
            ("kepware", "{'values':[{'id':'TAG','v':1,'q':true}]}"),
            ("opcua-json", "{'Messages':[{'Payload':{'TAG':{'Value':1}}}]}"),
            ("telegraf", "{'fields':{'TAG':1}}"),
            ("ignition", "{'name':'TAG','value':1,'qualityCode':192}"),
            ("hivemq-edge", "{'tagName':'TAG','value':1}"),
            ("neuron", "{'values':{'TAG':1}}"),
            ("{ name: n, value: v, quality: q }", "{'n':'TAG','v':1,'q':'good'}"),
        ];
        await _bench.StartBrokerAsync();
        foreach ((int k, (_, string record)) in formats.Index())
        {
            IEnumerable<string> records = "1234".Select(digit => record.Replace("TAG", $"FI10{digit}.PV"));
            await _bench.Probe.SendAsync($"t{k}", $"[{string.Join(',', records)}]".Replace('\'', '"'), retain: true);
        }

        using Child check = Check(
            [
                .. formats.Select((one, k) => Unit($"u{k}", $"topic: t{k}, format: {one.Format}, by-exception: true")),
                Unit("wrong", "topic: t0, format: neuron"),
                Unit("other", "topic: t0, format: kepware, name: 'PLC.{tag}'"),
            ]);

        Assert.Equal(1, await check.ExitCodeAsync());
        Assert.Contains("28 of 36 tag(s) heard", check.Output);
        Assert.Contains("wrong/feed (FI101.PV on t0): its reading is bad: the payload has nothing at", check.Output);
        Assert.Matches(@"other/feed \(PLC.FI101.PV on t0\): messages came in .*, but none with this tag", check.Output);
    }

    private static string Unit(string name, string keys) =>
        $"{{ model: boiler.yaml, name: {name}, inputs: [{{ from: broker, {keys} }}] }}";

    private Child Check(string[] units, params string[] flags)
    {
        string site = _bench.Folder.Write("checked.yaml", $$"""
            connections: { broker: { mqtt: "mqtt://127.0.0.1:{{_bench.Broker.DaemonPort}}" } }
            units: [{{string.Join(", ", units)}}]
            publish: { to: broker }
            """);
        return Child.Recond(["check", site, "--connect", .. flags], _bench.Folder.Root);
    }

    private Child Peer(string script, params string[] arguments)
    {
        string tool = Repository.PathTo("tools", "sparkplug-peer");
        Assert.SkipUnless(
            Directory.Exists(Path.Combine(tool, "node_modules", "sparkplug-payload")),
            "sparkplug-payload is not installed; tools/test installs it.");
        return new Child(Child.Find("node"), [Path.Combine(tool, script), .. arguments], _bench.Folder.Root);
    }
}
