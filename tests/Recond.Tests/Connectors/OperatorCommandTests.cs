using System.Text;
using Recond.Connectors.Mqtt;
using Recond.Estimation.Alarms;

namespace Recond.Tests.Connectors;

public sealed class OperatorCommandTests
{
    [Fact]
    public void A_command_is_read() => Assert.Equal(
        new OperatorCommand("7", new OperatorAction(ActionKind.Shelve, "a", "ann", TimeSpan.FromMinutes(30)), null),
        Parse("""{"action": "shelve", "target": "a", "by": "ann", "duration": "30min", "request": 7}"""));

    [Theory]
    [InlineData("shelve", "not a JSON object")]
    [InlineData("[1]", "not a JSON object")]
    [InlineData("""{"by": "a", "by": "b"}""", "each key once")]
    [InlineData("""{"by": "\ud800"}""", "not a JSON object")]
    [InlineData("""{"by": ["ann"]}""", "not a JSON object")]
    [InlineData("""{"action": "shelve", "target": "a"}""", "'by' is missing")]
    [InlineData("""{"action": "shelve", "traget": "a"}""", "'target'")]
    [InlineData("""{"action": "shelf", "target": "a", "by": "b"}""", "unknown action")]
    [InlineData("""{"action": "shelve", "target": "a", "by": "b", "duration": -1}""", "not a duration")]
    [InlineData("""{"action": "out-of-service", "target": "a", "by": "b", "duration": "1h"}""", "only 'shelve'")]
    public void A_malformed_one_is_refused_with_the_reason(string payload, string reason)
    {
        Assert.Null(Parse(payload).Action);
        Assert.Contains(reason, Parse(payload).Fault);
    }

    [Fact]
    public void An_oversized_one_is_not_read() => Assert.Contains("may have 4096", Parse(new string(' ', 4097)).Fault);

    private static OperatorCommand Parse(string payload) => OperatorCommand.Parse(new(Encoding.UTF8.GetBytes(payload)));
}
