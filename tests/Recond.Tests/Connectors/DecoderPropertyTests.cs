using System.Globalization;
using System.IO.Compression;
using System.Text;
using System.Text.Json;
using CsCheck;
using Google.Protobuf;
using Recond.Connectors;
using Recond.Connectors.Payloads;
using Recond.Connectors.Payloads.Paths;
using Recond.Connectors.Sparkplug.Wire;
using static Recond.Tests.Connectors.Listener;

namespace Recond.Tests.Connectors;

public sealed class DecoderPropertyTests
{
    private static readonly Gen<(int At, byte Value)[]> Mutations = Gen.Select(Gen.Int[0, 9999], Gen.Byte).Array[1, 4];

    [Theory]
    [InlineData("plain", "{'a':{'value':V,'quality':Q},'time':T}")]
    [InlineData("kepware", "{'values':[{'id':'a','v':V,'q':Q,'t':T}]}")]
    [InlineData("ignition", "{'name':'a','value':V,'qualityCode':Q,'timestamp':T}")]
    public void A_value_comes_through_exactly_and_only_with_a_good_mark(string format, string template)
    {
        var listener = new Listener($"topic: t, format: {format}");
        Gen<object?> marks = Gen.OneOf(
            Gen.OneOf<object?>(true, false, null, 192, "Good", "Bad", "", Array.Empty<int>()),
            Gen.Int.Select(code => (object?)code));

        ForAll(Gen.Select(Gen.Double, marks, Gen.Long[1L << 40, 1L << 42]), (value, mark, time) =>
        {
            string json = GatewayTests.Json(template)
                .Replace(":V", ":" + value.ToString("R", CultureInfo.InvariantCulture))
                .Replace(":Q", ":" + JsonSerializer.Serialize(mark))
                .Replace(":T", $":{time}");

            Reading reading = Assert.Single(listener.Hear(json));

            bool isGood = mark is true or 192 or "Good" && Math.Abs(value) < 1e30;
            Assert.Equal(isGood ? value : double.NaN, reading.Value);
            Assert.Equal(isGood ? DateTimeOffset.FromUnixTimeMilliseconds(time) : null, reading.Date);
        });
    }

    [Fact]
    public void An_opc_ua_status_is_good_by_its_top_two_bits_however_it_is_written() =>
        ForAll(Gen.UInt.Uniform, code => Assert.All(
            [$"{code}", $"\"{code}\"", $$"""{"Code":{{code}}}""", $"\"Words. (0x{code:X})\""],
            json => Assert.Equal(code >> 30 == 0, Qualities.IsGoodStatus(JsonElement.Parse(json)))));

    [Theory]
    [MemberData(nameof(GatewayTests.Samples), MemberType = typeof(GatewayTests))]
    public void No_damage_to_json_throws_and_a_cut_is_always_bad(string format, string sample)
    {
        var listener = new Listener($"topic: t, format: {format}");
        byte[] whole = Encoding.UTF8.GetBytes(GatewayTests.Json(sample));

        ForAll(Mutations, changes => Assert.DoesNotContain(
            listener.Hear(Mutate(whole, changes)), reading => Math.Abs(reading.Value) >= 1e30), 300);
        ForAll(Gen.Int[0, whole.Length - 1], n => Assert.Equal("a=bad b=bad", Words(listener.Hear(whole[..n]))), 50);
    }

    [Fact]
    public void No_damage_to_sparkplug_throws_or_outlasts_the_next_birth()
    {
        var listener = new Listener("topic: spBv1.0/g/NDATA/n, format: sparkplug");
        byte[] birth = new Payload
        {
            Seq = 0,
            Metrics =
            {
                new Metric { Name = "a", Alias = 1, Datatype = 2, IntValue = 7 },
                new Metric { Name = "b", Datatype = 10, DoubleValue = 8, Properties = new() { Keys = { "x" } } },
                new Metric { Name = "c", TemplateValue = new() { Metrics = { new Metric { Name = "d" } } } },
            },
        }.ToByteArray();

        ForAll(Gen.Select(Mutations, Gen.OneOf("NBIRTH", "NDATA", "NDEATH")), (changes, verb) =>
        {
            listener.Hear(Mutate(birth, changes), $"spBv1.0/g/{verb}/n");
            Assert.Equal("a=7 b=8", Words(listener.Hear(birth, "spBv1.0/g/NBIRTH/n")));
        });
    }

    [Fact]
    public void Any_text_is_a_path_or_is_refused_at_a_place_in_it() => ForAll(
        Gen.String[Gen.Char["a.[]*'$@?0"], 0, 9],
        text => Assert.True(JsonPath.TryParse(text, out _, out int stop) || (stop >= 0 && stop <= text.Length)));

    [Theory]
    [InlineData(32, "a=1")]
    [InlineData(33, "a=bad b=bad")]
    [InlineData(1_000_000, "a=bad b=bad")]
    public void Nesting_has_a_limit(int depth, string expected)
    {
        var listener = new Listener("topic: t, format: neuron");
        string nest = new string('[', depth - 1) + new string(']', depth - 1);

        Assert.Equal(expected, Words(listener.Hear($$"""{"values":{"a":1},"x":{{nest}}}""")));
        Assert.Equal(depth > 32, listener.Log.Lines.Any(line => line.Contains("limit of 32 levels")));
    }

    [Fact]
    public void Gzip_is_read_if_it_is_whole_and_swells_no_further_than_the_limit()
    {
        var listener = new Listener("topic: 'p/{tag}'");
        byte[] zipped = Zip("41.7"u8.ToArray());

        Assert.Equal("a=bad", Words(listener.Hear(Zip([.. Enumerable.Repeat((byte)'0', 1 << 20)]), "p/a")));
        Assert.Contains("over the limit", listener.Log.Lines.Single());
        Assert.Equal("a=41.7", Words(listener.Hear(zipped, "p/a")));
        Assert.All(
            Enumerable.Range(0, zipped.Length), cut => Assert.False(listener.Hear(zipped[..cut], "p/a")[0].IsGood));
    }

    /// <summary>The seed of CsCheck's own runner fixes only its first case, and here all are to be fixed.</summary>
    internal static void ForAll<T>(Gen<T> cases, Action<T> check, int count = 1000)
    {
        for (ulong seed = 1; seed <= (ulong)count; seed++)
        {
            check(cases.Generate(new PCG(1, seed * 0x9E3779B97F4A7C15), null, out _));
        }
    }

    private static void ForAll<T1, T2>(Gen<(T1, T2)> cases, Action<T1, T2> check) =>
        ForAll(cases, one => check(one.Item1, one.Item2));

    private static void ForAll<T1, T2, T3>(Gen<(T1, T2, T3)> cases, Action<T1, T2, T3> check) =>
        ForAll(cases, one => check(one.Item1, one.Item2, one.Item3));

    private static byte[] Mutate(byte[] whole, (int At, byte Value)[] changes)
    {
        byte[] damaged = [.. whole];
        Array.ForEach(changes, change => damaged[change.At % damaged.Length] = change.Value);
        return damaged;
    }

    private static byte[] Zip(byte[] plain)
    {
        using var zipped = new MemoryStream();
        using (var zip = new GZipStream(zipped, CompressionLevel.Fastest))
        {
            zip.Write(plain);
        }

        return zipped.ToArray();
    }
}
