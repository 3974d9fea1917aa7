using Recond.Models.Files;

namespace Recond.Models.Reading;

/// <summary>Reads <c>alarms</c>.</summary>
internal static class AlarmPolicyReader
{
    private static readonly TimeSpan LongestDelay = TimeSpan.FromDays(7);
    private static readonly TimeSpan ShortestInterval = TimeSpan.FromMinutes(1);
    private static readonly TimeSpan LongestInterval = TimeSpan.FromDays(36_500);

    public static AlarmPolicy Read(Setting? setting)
    {
        Section? keys = setting?.Section("on-delay", "off-delay", "priorities", "false-alarm-interval");
        Section? kinds = keys?["priorities"]?.Section(Words<AlarmKind>());
        Dictionary<AlarmKind, AlarmPriority> priorities = [];
        foreach (string kind in Words<AlarmKind>())
        {
            if (kinds?[kind]?.Choice(Words<AlarmPriority>()) is { } priority)
            {
                priorities[Enum.Parse<AlarmKind>(kind, ignoreCase: true)] =
                    Enum.Parse<AlarmPriority>(priority, ignoreCase: true);
            }
        }

        return new AlarmPolicy
        {
            OnDelay = keys?["on-delay"]?.Duration(TimeSpan.Zero, LongestDelay) ?? TimeSpan.Zero,
            OffDelay = keys?["off-delay"]?.Duration(TimeSpan.Zero, LongestDelay) ?? TimeSpan.Zero,
            FalseAlarmInterval = keys?["false-alarm-interval"]?.Duration(ShortestInterval, LongestInterval)
                ?? AlarmPolicy.DefaultFalseAlarmInterval,
            Priorities = priorities,
        };
    }

    private static string[] Words<T>()
        where T : struct, Enum => [.. Enum.GetNames<T>().Select(name => name.ToLowerInvariant())];
}
