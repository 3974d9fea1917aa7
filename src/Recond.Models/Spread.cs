namespace Recond.Models;

/// <summary>A standard deviation, in engineering units or as a share of the tag's level. The default is none.</summary>
public readonly record struct Spread(double Amount, bool IsRelative)
{
    public bool IsGiven => Amount > 0;

    /// <summary>The standard deviation in engineering units, at a level that is not negative.</summary>
    public double At(double level) => IsRelative ? Amount * level : Amount;
}
