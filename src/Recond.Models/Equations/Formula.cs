namespace Recond.Models.Equations;

/// <summary>A compiled function of the variables: its tape if it has one, else a sum of terms and a constant.</summary>
/// <param name="Columns">The variables that it uses, each once.</param>
internal sealed record Formula(int[] Columns, double[] Coefficients, double Constant, Tape? Tape = null);
