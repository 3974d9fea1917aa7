using Recond.Models.Equations;

namespace Recond.Models;

/// <summary>
/// What makes a unit dynamic: dx/dt = f(x, u), with time in seconds. Its model's variables are, in this order, the
/// states, the inputs, those that the model's equations give, and the outputs and KPIs.
/// </summary>
/// <param name="States">Parameters are states whose derivative is 0.</param>
/// <param name="Derivatives">A row for each state.</param>
public sealed record Dynamics(IReadOnlyList<State> States, int Inputs, EquationSystem Derivatives)
{
    /// <summary>The filters are dense, so their cost grows with the cube of this.</summary>
    public const int MostStates = 100;

    /// <summary>The first is the default.</summary>
    public static IReadOnlyList<string> Methods { get; } = ["ekf", "ukf", "kf"];

    /// <summary>The number of states and inputs: the variables that all others follow from.</summary>
    public int Independent => States.Count + Inputs;

    /// <summary>Why a method cannot be used on a model of the other kind, with the remedy.</summary>
    public static string Misfit(string method) => Methods.Contains(method)
        ? $"'{method}' is a filter, for a model with 'states'; add those, or use a steady-state method such as sim"
        : $"'{method}' is for steady-state models, and this one has states; use {string.Join(", ", Methods)}";
}

/// <param name="Spread">How far from its nominal value it may be at the start, as a standard deviation.</param>
/// <param name="Noise">
/// The standard deviation of what the model misses in one second. It grows as the root of time.
/// </param>
public sealed record State(double Spread, double Noise, bool IsParameter);
