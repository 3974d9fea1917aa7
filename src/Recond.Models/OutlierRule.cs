namespace Recond.Models;

/// <summary>When a sample counts as an outlier, judged by its residual in standard deviations.</summary>
public abstract record OutlierRule
{
    public static OutlierRule Default { get; } = new FalseAlarms(0.05);

    /// <summary>Past the cutoff at which a horizon of good samples has this chance to hold a flagged one.</summary>
    public sealed record FalseAlarms(double Rate) : OutlierRule;

    public sealed record Cutoff(double Sigmas) : OutlierRule;

    /// <summary>Past the peak of the loss's influence function.</summary>
    public sealed record FirstCutPoint : OutlierRule;

    /// <summary>Past the inflection point that follows that peak.</summary>
    public sealed record SecondCutPoint : OutlierRule;

    /// <summary>More than 5.2 median absolute deviations from the median residual.</summary>
    public sealed record X84 : OutlierRule;

    /// <summary>The rules that have a name, as files and flags spell it.</summary>
    public static IReadOnlyDictionary<string, OutlierRule> Named { get; } = new Dictionary<string, OutlierRule>
    {
        ["cutoff"] = Default,
        ["first-cut-point"] = new FirstCutPoint(),
        ["second-cut-point"] = new SecondCutPoint(),
        ["x84"] = new X84(),
    };
}
