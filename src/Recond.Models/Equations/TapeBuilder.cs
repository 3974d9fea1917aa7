namespace Recond.Models.Equations;

/// <summary>Records the steps of one expression. Constants are folded, and a repeated part is computed once.</summary>
internal sealed class TapeBuilder
{
    private readonly List<Instruction> _steps = [];
    private readonly Dictionary<Instruction, int> _known = [];
    private readonly Dictionary<int, int> _loads = [];
    private readonly List<int> _columns = [];
    private readonly List<Table> _tables = [];
    private bool _isLinear = true;

    public int Constant(double value) => Record(new Instruction(Operation.Constant, Constant: value));

    public int Load(int variable)
    {
        if (!_loads.TryGetValue(variable, out int step))
        {
            _loads[variable] = step = Record(new Instruction(Operation.Load, _columns.Count));
            _columns.Add(variable);
        }

        return step;
    }

    public int LookUp(Table table, int operand)
    {
        if (ValueOf(operand) is { } x)
        {
            return Constant(table.ValueAt(x));
        }

        if (!_tables.Contains(table))
        {
            _tables.Add(table);
        }

        _isLinear = false;
        return Record(new Instruction(Operation.LookUp, operand, _tables.IndexOf(table)));
    }

    /// <summary>For an operation with one operand, <paramref name="b"/> repeats it.</summary>
    public int Apply(Operation operation, int a, int b)
    {
        (double? left, double? right) = (ValueOf(a), ValueOf(b));
        switch (operation, left, right)
        {
            case (_, { } x, { } y):
                return Constant(Tape.Apply(operation, x, y));
            case (Operation.Power, _, 1):
                return a;
            case (Operation.Power, _, 2):
                return Apply(Operation.Multiply, a, a);
            case (Operation.Divide, _, 0):
                return Constant(double.NaN);
            case (Operation.Add or Operation.Subtract or Operation.Negate, _, _):
            case (Operation.Multiply, not null, _) or (Operation.Multiply or Operation.Divide, _, not null):
                return Record(new Instruction(operation, a, b));
            default:
                _isLinear = false;
                return Record(new Instruction(operation, a, b));
        }
    }

    /// <summary>A step's value if it does not depend on any variable.</summary>
    public double? ValueOf(int step) => _steps[step] is { Operation: Operation.Constant } known ? known.Constant : null;

    public Formula Build(int result)
    {
        if (result != _steps.Count - 1)
        {
            // A tape's value is that of its last step.
            int zero = Constant(0);
            _steps.Add(new Instruction(Operation.Add, result, zero));
        }

        var tape = new Tape([.. _steps], [.. _tables]);
        double[] coefficients = new double[_columns.Count];
        if (!_isLinear)
        {
            return new Formula([.. _columns], coefficients, Constant: 0, tape);
        }

        // A linear formula is its value and its gradient at the origin.
        double[] scratch = new double[tape.ScratchLength];
        double constant = tape.Evaluate([0], new int[_columns.Count], scratch);
        tape.Differentiate(scratch, coefficients);
        return new Formula([.. _columns], coefficients, constant);
    }

    private int Record(Instruction step)
    {
        if (_known.TryAdd(step, _steps.Count))
        {
            _steps.Add(step);
        }

        return _known[step];
    }
}
