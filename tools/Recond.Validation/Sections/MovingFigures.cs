using Recond.Models.Files;
using Recond.Simulation.Scenarios;

namespace Recond.Validation.Sections;

/// <summary>Moving plants at four cycles, without a baseline and with one learned from their own first hours.</summary>
internal static class MovingFigures
{
    private const int GainRuns = 48;

    /// <summary>A fast cycle costs more to simulate, so it is run for fewer days.</summary>
    private static readonly Pace[] Paces =
    [
        new(CycleSeconds: 0.2, HistoryHours: 1.5, Plants: 12, Hours: 5, LearnedHours: 5, HoursBeforeFault: 0.6),
        new(CycleSeconds: 1, HistoryHours: 3, Plants: 24, Hours: 12, LearnedHours: 24, HoursBeforeFault: 1.2),
        new(CycleSeconds: 10, HistoryHours: 16, Plants: 40, Hours: 60, LearnedHours: 60, HoursBeforeFault: 8),
        new(CycleSeconds: 180, HistoryHours: 72, Plants: 40, Hours: 120, LearnedHours: 120, HoursBeforeFault: 48),
    ];

    public static void WriteHealthy(TextWriter output) => output.WriteTable(
        ["Cycle", "Baseline", "Plants", "Days", "Alarms", "Vouched for, %", "Covered, %", "Far off, %", "Error ratio"],
        Paces.SelectMany(pace => new[] { Healthy(pace, isLearned: false), Healthy(pace, isLearned: true) }));

    public static void WriteGainErrors(TextWriter output) => output.WriteTable(
        [
            "Cycle", "Baseline", "Runs", "Named, %", "Alone, %", "Time allowed", "In time, %", "In a loop, in time",
            "Median",
        ],
        Paces.SelectMany(pace => new[] { GainErrors(pace, isLearned: false), GainErrors(pace, isLearned: true) }));

    private static string[] Healthy(Pace pace, bool isLearned)
    {
        MovingScenario scenario = pace.Scenario(isLearned);
        var time = TimeSpan.FromHours(isLearned ? pace.LearnedHours : pace.Hours);
        var values = new ValueTally();
        int alarms = 0;
        ParallelQuery<int> plants = Enumerable.Range(Pace.FirstPlant, pace.Plants).AsParallel().AsOrdered();
        foreach ((ValueTally tally, int raised) in plants
            .Select(scenario.Start)
            .Select(trial => (trial.Run(time), trial.Raised.Count)))
        {
            values.Add(tally);
            alarms += raised;
        }

        return
        [
            .. Describe(scenario),
            $"{pace.Plants}",
            $"{pace.Plants * time.TotalDays:0.#}",
            $"{alarms}",
            Markdown.Fixed(100 * values.VouchedShare, 1),
            Markdown.Fixed(100 * values.CoveredShare, 1),
            Markdown.Fixed(100 * values.FarOffShare, 3),
            Markdown.Fixed(values.ErrorRatio, 2),
        ];
    }

    private static string[] GainErrors(Pace pace, bool isLearned)
    {
        // With a baseline the unit needs no time to get to know its plant.
        MovingScenario scenario = pace.Scenario(isLearned);
        var before = TimeSpan.FromHours(pace.HoursBeforeFault / (isLearned ? 6 : 1));
        GainOutcome[] runs = [.. Enumerable.Range(Pace.FirstPlant, GainRuns).AsParallel().AsOrdered()
            .Select(number => scenario.RunGainError(number, before))
            .OfType<GainOutcome>()];

        TimeSpan[] delays = [.. runs.Select(run => run.Delay).OfType<TimeSpan>().Order()];
        bool IsInTime(GainOutcome run) => run.Delay <= scenario.Allowed;
        string Percent(int count) => Markdown.Fixed(100.0 * count / runs.Length, 0);
        return
        [
            .. Describe(scenario),
            $"{runs.Length}",
            Percent(delays.Length),
            Percent(runs.Count(run => run.IsAlone)),
            Durations.Format(scenario.Allowed),
            Percent(runs.Count(IsInTime)),
            $"{runs.Count(run => run.IsInLoop && IsInTime(run))} of {runs.Count(run => run.IsInLoop)}",
            delays is [] ? "-" : $"{delays[delays.Length / 2].TotalSeconds:0}s",
        ];
    }

    private static string[] Describe(MovingScenario scenario)
    {
        string history = scenario.History > TimeSpan.Zero ? Durations.Format(scenario.History) : "none";
        return [Durations.Format(scenario.Cycle), history];
    }

    /// <param name="Hours">For which each healthy plant runs without a baseline.</param>
    /// <param name="LearnedHours">The same with one.</param>
    private sealed record Pace(
        double CycleSeconds,
        double HistoryHours,
        int Plants,
        double Hours,
        double LearnedHours,
        double HoursBeforeFault)
    {
        /// <summary>The tests have the plants with lower numbers.</summary>
        public const int FirstPlant = 100;

        public MovingScenario Scenario(bool isLearned) => new(
            Examples.Load("steam"),
            TimeSpan.FromSeconds(CycleSeconds),
            TimeSpan.FromHours(isLearned ? HistoryHours : 0));
    }
}
