using Recond.Daemon;

namespace Recond.Tests.Daemon;

public sealed class PunctualTimeTests
{
    private static readonly TimeSpan Period = TimeSpan.FromMilliseconds(5);

    [Fact]
    public async Task A_timer_is_never_early_follows_its_period_and_waits_for_no_slower_one()
    {
        PunctualTime time = PunctualTime.Instance;
        using var slow = new PeriodicTimer(TimeSpan.FromDays(40), time);
        using var timer = new PeriodicTimer(TimeSpan.FromDays(1), time);
        Task<bool> never = slow.WaitForNextTickAsync(TestContext.Current.CancellationToken).AsTask();
        long started = time.GetTimestamp();

        timer.Period = Period;
        for (int tick = 1; tick <= 20; tick++)
        {
            Assert.True(await timer.WaitForNextTickAsync(TestContext.Current.CancellationToken).AsTask()
                .WaitAsync(TimeSpan.FromSeconds(60), TestContext.Current.CancellationToken));
            Assert.True(time.GetElapsedTime(started) >= tick * Period);
        }

        slow.Dispose();
        Assert.False(await never);
    }
}
