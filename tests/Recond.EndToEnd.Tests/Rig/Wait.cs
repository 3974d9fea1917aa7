using System.Diagnostics;

namespace Recond.EndToEnd.Tests.Rig;

/// <summary>Tests wait for things to happen, not for time to pass; the deadline turns a hang into a failure.</summary>
internal static class Wait
{
    public static readonly TimeSpan Deadline = TimeSpan.FromSeconds(60);

    public static async Task UntilAsync(Func<bool> condition, Func<string> complaint)
    {
        long started = Stopwatch.GetTimestamp();
        while (!condition())
        {
            if (Stopwatch.GetElapsedTime(started) > Deadline)
            {
                Assert.Fail(complaint());
            }

            await Task.Delay(20, TestContext.Current.CancellationToken);
        }
    }
}
