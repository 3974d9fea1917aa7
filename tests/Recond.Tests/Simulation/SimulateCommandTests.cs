using Recond.Commands;
using Recond.Testing;
using Recond.Tests.Daemon;

namespace Recond.Tests.Simulation;

public sealed class SimulateCommandTests : IDisposable
{
    private readonly ScratchFolder _folder = new();
    private readonly StringWriter _out = new();
    private readonly StringWriter _error = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task Readings_go_to_standard_output_under_their_tags_and_the_truth_to_its_file()
    {
        int exit = await RunAsync("--cycles", "2", "--fault", "missing:feed@2", "--truth", _folder.PathTo("truth.csv"));

        Assert.Equal(0, exit);
        Assert.Matches(
            @"^time,FI1,top\n2026-01-01T00:00:00Z,[\d.]+,[\d.]+\n2026-01-01T00:00:01Z,,[\d.]+\n$",
            _out.ToString().ReplaceLineEndings("\n"));
        Assert.Equal(
            ["time,feed,top,bottom", "2026-01-01T00:00:00Z,100,60,40", "2026-01-01T00:00:01Z,100,60,40"],
            File.ReadAllLines(_folder.PathTo("truth.csv")));
    }

    [Fact]
    public async Task The_truth_follows_a_ramp_of_the_load()
    {
        Assert.Equal(0, await RunAsync("--cycles", "4", "--load", "50@2-3", "--truth", _folder.PathTo("truth.csv")));
        Assert.Equal(
            ["100", "75", "50", "50"],
            File.ReadLines(_folder.PathTo("truth.csv")).Skip(1).Select(line => line.Split(',')[1]));
    }

    [Theory]
    [InlineData("--fault", "feed", "this is not a fault")]
    [InlineData("--fault", "bais:feed", "did you mean 'bias'?")]
    [InlineData("--fault", "bias:fed", "did you mean 'feed'?")]
    [InlineData("--fault", "bias:bottom", "has no meter")]
    [InlineData("--fault", "bias:feed=1,5", "not a size")]
    [InlineData("--fault", "frozen:feed=3", "has no size")]
    [InlineData("--fault", "bias:feed@9-3", "out of order")]
    [InlineData("--leak", "=5", "this is not a leak")]
    [InlineData("--leak", "nowhere", "unknown node")]
    [InlineData("--load", "80@9-3", "out of order")]
    [InlineData("--load", "-5@9", "not a percentage")]
    [InlineData("--load-interval", "0", "out of range")]
    [InlineData("--spikes", "2", "out of range")]
    [InlineData("--correlation", "NaN", "out of range")]
    [InlineData("--cycles", "0", "out of range")]
    [InlineData("--broker", "127.0.0.1", "not a broker's address")]
    [InlineData("--topic", "a", "needs a broker")]
    public async Task A_wrong_option_is_named_with_its_remedy(string option, string value, string message)
    {
        Assert.Equal(2, await RunAsync(option, value));
        Assert.StartsWith(option, _error.ToString());
        Assert.Contains(message, _error.ToString());
    }

    [Fact]
    public async Task The_model_is_never_written_over()
    {
        Assert.Equal(2, await RunAsync("--output", _folder.PathTo("tee.yaml")));
        Assert.Equal(Tee.Yaml, File.ReadAllText(_folder.PathTo("tee.yaml")));
    }

    private Task<int> RunAsync(params string[] options) => CommandLine.RunAsync(
        ["simulate", _folder.Write("tee.yaml", Tee.Yaml), .. options],
        new Terminal(_out, _error, IsInteractive: false),
        TestContext.Current.CancellationToken);
}
