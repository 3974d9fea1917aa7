using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Json.Schema;
using Recond.Testing;
using Recond.Tests.Support;
using YamlDotNet.Serialization;

namespace Recond.Tests.Schemas;

/// <summary>The schemas as an editor uses them, by another YAML reader and a validator that are not ours.</summary>
public sealed class SchemaTests
{
    private const string Model = """
        name: tee
        variables: { a: { sigma: 1 }, b: { sigma: 2% } }
        nodes: { n: { in: [a], out: [b] } }
        """;

    private const string Site = """
        connections: { broker: { mqtt: "mqtt://host" }, dcs: { opcua: "opc.tcp://host" } }
        units: [{ model: tee.yaml, inputs: [{ from: broker, topic: plant }] }]
        publish: { to: broker }
        """;

    private static readonly JsonSchema ModelSchema = Load("model");
    private static readonly JsonSchema SiteSchema = Load("site");

    public static TheoryData<string> Examples => [.. FilesIn("config", "*.yaml")];

    public static TheoryData<string> Pages =>
        [.. FilesIn("docs", "*.md").Append("README.md").Where(page => Snippets(page).Any())];

    [Theory]
    [MemberData(nameof(Examples))]
    public void An_example_is_of_one_kind_only(string path)
    {
        JsonObject file = Parse(File.ReadAllText(Repository.PathTo(path)));
        bool isSite = file.ContainsKey("units");

        Assert.Equal((!isSite, isSite), (Passes(ModelSchema, file), Passes(SiteSchema, file)));
    }

    [Theory]
    [MemberData(nameof(Pages))]
    public void Each_snippet_of_a_page_passes_in_its_place(string page) => Assert.All(Snippets(page), snippet =>
    {
        (JsonObject model, JsonObject site) = (Parse(Model), Parse(Site));
        (JsonNode unit, JsonNode input) = (site["units"]![0]!, site["units"]![0]!["inputs"]![0]!);
        JsonObject part = Parse(snippet);
        JsonNode place = part.First().Key switch
        {
            "connections" or "units" or "publish" or "state" or "console" or "journal" => site,
            "inputs" when part["inputs"] is JsonArray => unit,
            "format" => input,
            _ => model,
        };
        part.ToList().ForEach(entry => place[entry.Key] = entry.Value?.DeepClone());

        Assert.True(Passes(ModelSchema, model) && Passes(SiteSchema, site));
    });

    [Theory]
    [InlineData("b: { sigma: 2% }", "b: ", true)]
    [InlineData("sigma: 2%", "accuracy: ±2 %, tag: 101, sentinels: -9999", true)]
    [InlineData("in: [a]", "in: a, inventory: level", true)]
    [InlineData("name: tee", "name: tee\ncorrelations: [a, b, 0.2]\ncycle: 5\noutliers: 3.84", true)]
    [InlineData("name: tee", "", false)]
    [InlineData("name: tee", "name: a/b", false)]
    [InlineData("variables", "constants", false)]
    [InlineData("sigma: 1", "sigam: 1", false)]
    [InlineData("sigma: 1", "sigma: -1", false)]
    [InlineData("sigma: 1", "sigma: 0,5", false)]
    [InlineData("sigma: 1", "sigma: 1 t/h", false)]
    [InlineData("sigma: 1", "range: [60]", false)]
    [InlineData(", out: [b]", "", false)]
    [InlineData("name: tee", "name: tee\ncycle: 1 week", false)]
    [InlineData("name: tee", "name: tee\nhorizon: 2.5", false)]
    [InlineData("name: tee", "name: tee\nmethod: simm", false)]
    [InlineData("name: tee", "name: tee\nequations: { e: a - b }", false)]
    [InlineData("name: tee", "name: tee\ncorrelations: [[a, b, 1]]", false)]
    [InlineData("name: tee", "name: tee\nstates: { x: { nominal: 1, noise: 1 } }", false)]
    public void A_model_passes_in_its_short_forms_and_fails_with_a_mistake(string old, string edit, bool passes) =>
        Assert.Equal(passes, Passes(ModelSchema, Parse(Model.Replace(old, edit))));

    [Theory]
    [InlineData("mqtt: \"mqtt://host\"", "embedded: yes, version: 3.1.1", true)]
    [InlineData("mqtt://host", "${BROKER}", true)]
    [InlineData("from: broker, topic: plant", "from: dcs, node: \"{tag}\", variables: a", true)]
    [InlineData("[{ from: broker, topic: plant }]", "{ from: broker, topic: plant }", false)]
    [InlineData("mqtt://host", "host:1883", false)]
    [InlineData("mqtt: \"mqtt://host\"", "user: ann", false)]
    [InlineData("mqtt: ", "security: None, mqtt: ", false)]
    [InlineData("opcua: ", "security: Basic256, opcua: ", false)]
    [InlineData("model: tee.yaml, ", "", false)]
    [InlineData(", topic: plant", "", false)]
    [InlineData("topic: plant", "topic: plant/+", false)]
    [InlineData("topic: plant", "topic: plant, node: i=1", false)]
    [InlineData("topic: plant", "topic: plant, format: kepserver", false)]
    [InlineData("topic: plant", "topic: plant, by-exception: sometimes", false)]
    [InlineData("model: ", "write: { to: dcs }, model: ", false)]
    [InlineData("publish", "journal: { max-size: 500 }\npublish", false)]
    public void A_site_passes_in_its_short_forms_and_fails_with_a_mistake(string old, string edit, bool passes) =>
        Assert.Equal(passes, Passes(SiteSchema, Parse(Site.Replace(old, edit))));

    [Theory]
    [InlineData("model")]
    [InlineData("site")]
    public async Task A_starter_file_names_the_schema_beside_it_which_the_command_prints_too(string kind)
    {
        using var folder = new ScratchFolder();
        await Cli.Run("init", folder.Root);

        string named = File.ReadLines(folder.PathTo($"{kind}.yaml")).First().Split("yaml-language-server: $schema=")[1];
        Cli printed = await Cli.Run("schema", kind);

        Assert.Equal(File.ReadAllText(folder.PathTo(named)), printed.Out);
        Assert.Equal($"recond {kind}", (string?)printed.Json["title"]);
        Assert.True(MetaSchemas.Draft7.Evaluate(JsonSerializer.SerializeToElement(printed.Json)).IsValid);
    }

    private static JsonSchema Load(string kind) =>
        JsonSchema.FromFile(Plants.Example("starter", $"{kind}.schema.json"));

    private static bool Passes(JsonSchema schema, JsonNode file) =>
        schema.Evaluate(JsonSerializer.SerializeToElement(file)).IsValid;

    private static JsonObject Parse(string yaml) => JsonSerializer.SerializeToNode(
        new DeserializerBuilder().WithAttemptingUnquotedStringTypeDeserialization().Build().Deserialize(yaml))!
        .AsObject();

    private static IEnumerable<string> FilesIn(string folder, string pattern) => Directory
        .GetFiles(Repository.PathTo(folder), pattern, SearchOption.AllDirectories)
        .Select(path => Path.GetRelativePath(Repository.Root, path));

    private static IEnumerable<string> Snippets(string page) => Regex
        .Matches(File.ReadAllText(Repository.PathTo(page)), "```yaml(.*?)```", RegexOptions.Singleline)
        .Select(block => block.Groups[1].Value);
}
