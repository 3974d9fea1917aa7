namespace Recond.Estimation.Diagnosis.Isolation;

/// <summary>A score that is worth a closer look. It is followed until it fades or its fault is named.</summary>
/// <param name="Column">The meter or row that showed it most.</param>
/// <param name="Weights">Of the rows' imbalances, to give the likeliest size of that column's error.</param>
/// <param name="IsAbsolute">Whether it is a standing imbalance, and not a change.</param>
internal sealed record Lead(int Column, double[] Weights, bool IsAbsolute)
{
    /// <summary>About how many cycles it has lasted.</summary>
    public int Cycles { get; set; }

    /// <summary>For how many cycles it has been strong enough for an alarm.</summary>
    public int ProvenCycles { get; set; }

    /// <summary>Its size when it last was; NaN if it never has been.</summary>
    public double ProvenError { get; set; } = double.NaN;

    /// <summary>Whether it is so nearly proven that the values around it are not to be trusted.</summary>
    public bool CastsDoubt { get; set; }
}
