namespace Recond.Comparison;

/// <summary>A solver in this process. It is given the cycles of a <see cref="Problem"/> in order, lap by lap.</summary>
internal interface ISolver
{
    /// <summary>The work that is timed. It throws if there is no solution.</summary>
    void Solve(int cycle);

    /// <summary>A variable of the last solution; NaN if the solver knows it to be unobservable.</summary>
    double ValueOf(int variable);
}
