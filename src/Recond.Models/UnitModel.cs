using Recond.Models.Equations;
using Recond.Models.Files;

namespace Recond.Models;

/// <summary>One unit's model file, checked and compiled. It never changes, so threads can share it.</summary>
public sealed record UnitModel
{
    private readonly Dictionary<string, int> _indexes = [];

    public required string Name { get; init; }

    public string? Description { get; init; }

    /// <summary>The file that it was read from.</summary>
    public required Place Place { get; init; }

    public required TimeSpan Cycle { get; init; }

    /// <summary>How many cycles a tag's samples are kept for.</summary>
    public required int Horizon { get; init; }

    public required string Method { get; init; }

    public required OutlierRule OutlierRule { get; init; }

    public required AlarmPolicy Alarms { get; init; }

    /// <summary>The declared variables, followed by one for each KPI.</summary>
    public required IReadOnlyList<Variable> Variables
    {
        get;
        init
        {
            field = value;
            _indexes = value.Index().ToDictionary(entry => entry.Item.Name, entry => entry.Index);
        }
    }

    public required IReadOnlyList<Node> Nodes { get; init; }

    /// <summary>The nodes, then the equations: the first rows of <see cref="Equations"/>.</summary>
    public required IReadOnlyList<Balance> Balances { get; init; }

    /// <summary>The last unknowns of <see cref="Equations"/>, and in the same order its last rows.</summary>
    public required IReadOnlyList<Auxiliary> Auxiliaries { get; init; }

    public required IReadOnlyList<Corner> Corners { get; init; }

    /// <summary>What must be zero. Its unknowns are the variables, followed by the auxiliaries.</summary>
    public required EquationSystem Equations { get; init; }

    /// <summary>The formulas of the last variables. They follow from a solution and never constrain it.</summary>
    public required EquationSystem Kpis { get; init; }

    public required IReadOnlyList<Correlation> Correlations { get; init; }

    /// <summary>Null for a steady-state unit.</summary>
    public Dynamics? Dynamics { get; init; }

    /// <summary>How a simulation runs a dynamic unit.</summary>
    public Regime Regime { get; init; } = Regime.AtNominal;

    /// <summary>The index of the first variable that is a KPI.</summary>
    public int FirstKpi => Variables.Count - Kpis.Count;

    /// <summary>The index of a variable, or -1.</summary>
    public int IndexOf(string variable) => _indexes.GetValueOrDefault(variable, -1);

    /// <summary>The node, equation or inequality behind a row of <see cref="Equations"/>.</summary>
    public Balance Row(int row) => row < Balances.Count ? Balances[row] : Auxiliaries[row - Balances.Count].Source;

    /// <summary>Where the file has the node, equation or inequality of this name, or else the variable.</summary>
    public Place PlaceOf(string name) =>
        Enumerable.Range(0, Equations.Count).Select(Row).FirstOrDefault(row => row.Name == name)?.Place
        ?? Variables[IndexOf(name)].Place;
}
