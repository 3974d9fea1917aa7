namespace Recond.Simulation.Studies;

/// <summary>How a method did on one horizon of samples.</summary>
internal readonly record struct Trial
{
    /// <summary>Why the solver found no solution. A trial that has one has no scores, only its time.</summary>
    public string? Failure { get; init; }

    public double Seconds { get; init; }

    /// <summary>The samples with a gross error.</summary>
    public int Hits { get; init; }

    /// <summary>Those of the hits that were flagged.</summary>
    public int Caught { get; init; }

    public int FalseFlags { get; init; }

    /// <summary>The meters that were left with no estimate.</summary>
    public int Unobservable { get; init; }

    public double SquaredError { get; init; }

    public double ErrorReduction { get; init; }

    /// <summary>The variables that got a 95 % interval.</summary>
    public int Intervals { get; init; }

    /// <summary>Those of the intervals that hold the truth.</summary>
    public int Covered { get; init; }
}
