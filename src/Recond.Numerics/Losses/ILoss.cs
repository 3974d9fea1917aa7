namespace Recond.Numerics.Losses;

/// <summary>
/// The cost rho(r) of a residual of r standard deviations. Every loss is even, and is scaled and shifted so that it
/// is r²/2 near 0. That changes no estimate, and makes a weight of 1 mean full trust for all of them.
/// </summary>
public interface ILoss
{
    /// <summary>Whether there is only one minimum. If not, the search must start from a robust estimate.</summary>
    bool IsConvex { get; }

    /// <summary>
    /// The peak of the influence function rho', and the inflection after it. A loss that has none takes those of
    /// the contaminated normal, which has the same efficiency (Ozyurt and Pike 2004).
    /// </summary>
    (double First, double Second) CutPoints => (2.131, 3.34);

    /// <summary>Up to this residual the loss is exactly r²/2, so that a solver need not ask.</summary>
    double QuadraticUpTo => 0;

    /// <summary>The loss and its derivatives at a residual that is not negative.</summary>
    LossValue At(double r);
}

/// <param name="Weight">rho'(r) / r: how much the residual counts, from 1 down to 0.</param>
/// <param name="Curvature">rho''(r).</param>
public readonly record struct LossValue(double Cost, double Weight, double Curvature);
