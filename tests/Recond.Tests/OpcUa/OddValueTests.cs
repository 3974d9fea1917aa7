using Recond.OpcUa.Encoding;
using Recond.Tests.OpcUa.Fake;

namespace Recond.Tests.OpcUa;

public sealed class OddValueTests : IDisposable
{
    private readonly FakeServer _server = new();

    public void Dispose() => _server.Dispose();

    [Theory]
    [InlineData(0x0000_0400u, true, false)]
    [InlineData(0x0000_00C0u, true, false)]
    [InlineData(0x4090_0400u, false, false)]
    [InlineData(0x808C_0000u, false, true)]
    [InlineData(0xC000_0000u, false, true)]
    public async Task A_status_is_kept_whole_and_judged_by_its_top_bits(uint code, bool isGood, bool isBad)
    {
        DataValue value = Assert.Single(await DeliverAsync(Wire.Changes((1, Wire.Of((byte)2, code)))));

        Assert.Equal((code, isGood, isBad), ((uint)value.Status, value.Status.IsGood, value.Status.IsBad));
        Assert.Null(value.Value.Number);
    }

    [Theory]
    [InlineData(0, false)]
    [InlineData(10_000_000, false)]
    [InlineData(-1, false)]
    [InlineData(long.MaxValue, false)]
    [InlineData(134_116_992_000_000_000, true)]
    public async Task Values_come_whatever_their_time_and_though_it_stands_still(long ticks, bool isDate)
    {
        byte[] At(double number) => Wire.Of((byte)0x0D, (byte)11, number, ticks, ticks);

        DataValue[] values = await DeliverAsync(Wire.Changes((1, At(1)), (1, At(2))));

        Assert.Equal([1, 2], values.Select(value => value.Value.Number));
        Assert.All(values, v => Assert.Equal((isDate, isDate), (v.SourceTime != null, v.ServerTime != null)));
    }

    [Theory]
    [InlineData(-1)]
    [InlineData(0)]
    public async Task Changes_are_read_without_a_usable_length(int length)
    {
        byte[] first = Wire.Of(Wire.Id(811), (byte)1, length, Wire.List(Wire.Of(1, Wire.Number(1))), null);

        DataValue[] values = await DeliverAsync(first, Wire.Changes((2, Wire.Number(2))));

        Assert.Equal([1, 2], values.Select(value => value.Value.Number));
    }

    [Fact]
    public async Task Odd_notifications_and_values_do_not_cost_the_others()
    {
        (uint, byte[])[] odd = [.. Golden.OtherVariants.Select(golden => (1u, Wire.Hex($"01 {golden.Hex}")))];

        DataValue[] values = await DeliverAsync(
            Wire.Of(Wire.Id(99_999), (byte)1, "unknown"),
            Wire.Of(Wire.Id(811), (byte)0),
            Wire.Changes([.. odd, (2, Wire.Number(41.7))]));

        Assert.Equal([.. odd.Select(_ => (double?)null), 41.7], values.Select(value => value.Value.Number));
    }

    [Fact]
    public async Task A_message_that_was_misread_delivers_nothing()
    {
        byte[] withoutLength = Wire.Of((byte)1, (byte)22, Wire.Id(99_999), (byte)1, -1, new byte[16]);
        await using Watch watch = await Watch.StartAsync(_server);

        await watch.PublishAsync(1, Wire.Changes((1, withoutLength), (2, Wire.Number(41.7))));

        Assert.Equal(StatusCode.BadDecodingError, (await watch.FailureAsync()).Status);
        Assert.Empty(watch.Changes);
    }

    private async Task<DataValue[]> DeliverAsync(params byte[][] notifications)
    {
        await using Watch watch = await Watch.StartAsync(_server);
        await watch.PublishAsync(1, notifications);
        await watch.StopAsync();
        return [.. watch.Changes.Select(change => change.Value)];
    }
}
