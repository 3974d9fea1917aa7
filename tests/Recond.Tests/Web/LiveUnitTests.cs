using Microsoft.Extensions.Time.Testing;
using Recond.Tests.Support;
using Recond.Web;

namespace Recond.Tests.Web;

public sealed class LiveUnitTests
{
    [Fact]
    public void A_unit_is_stalled_from_when_two_results_are_overdue_until_the_next_comes()
    {
        var time = new FakeTimeProvider();
        var unit = new LiveUnit(Plants.Load("steam") with { Cycle = TimeSpan.FromMinutes(1) }, time);

        time.Advance(TimeSpan.FromSeconds(122));
        Assert.False(unit.IsStalled);
        time.Advance(TimeSpan.FromSeconds(2));
        Assert.True(unit.IsStalled);
        unit.Take(unit.Latest);
        Assert.False(unit.IsStalled);
    }
}
