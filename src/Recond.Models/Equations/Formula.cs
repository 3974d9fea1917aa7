namespace Recond.Models.Equations;

/// <summary>One compiled function of the variables: the tape if it has one, else a sum of terms plus a constant.</summary>
/// <param name="Columns">The variables that it uses, each once.</param>
internal sealed record Formula(int[] Columns, double[] Coefficients, double Constant, Tape? Tape = null);
