namespace Recond.Models;

/// <summary>How a dynamic model's plant is run in a simulation: the key <c>simulation</c>. No filter sees it.</summary>
/// <param name="Loops">Each comes before the one whose set point it moves.</param>
/// <param name="Inputs">By the index of the variable. An input that nothing moves stays at its nominal value.</param>
/// <param name="NoiseColumns">The variable that each heading of a noise recording stands for.</param>
public sealed record Regime(
    IReadOnlyList<ControlLoop> Loops,
    IReadOnlyDictionary<int, Schedule> Inputs,
    IReadOnlyDictionary<string, int> NoiseColumns)
{
    public static Regime AtNominal { get; } = new([], new Dictionary<int, Schedule>(), new Dictionary<string, int>());
}

/// <summary>A PI controller. Its output is P × error + I × the error's integral over seconds.</summary>
/// <param name="Meter">The variable whose reading it holds at the set point.</param>
/// <param name="Moves">The name of an input, or of another loop.</param>
/// <param name="SetPoint">Null if another loop moves it, or it stays where the meter starts.</param>
public sealed record ControlLoop(
    string Name, int Meter, string Moves, Schedule? SetPoint, double P, double I, double Min, double Max);

/// <summary>Values that follow each other at even intervals, round and round.</summary>
public sealed record Schedule(IReadOnlyList<double> Steps, TimeSpan Every)
{
    public double At(TimeSpan time) => Steps[(int)(time.Ticks / Every.Ticks % Steps.Count)];
}
