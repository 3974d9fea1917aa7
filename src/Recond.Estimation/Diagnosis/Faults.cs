using Recond.Estimation.Alarms;
using Recond.Estimation.Cycles;
using Recond.Models;
using Recond.Models.Files;

namespace Recond.Estimation.Diagnosis;

/// <summary>
/// The faults that stand in a unit, each with its one alarm, and what follows from them: the meters that are left
/// out and the nodes that lose something.
/// </summary>
internal sealed class Faults
{
    private readonly UnitModel _model;
    private readonly AlarmBoard _board;
    private readonly List<Fault> _faults = [];
    private readonly bool[] _outOfService;
    private readonly HashSet<int> _leftOut = [];
    private readonly HashSet<Cause> _accused = [];

    public Faults(UnitModel model, AlarmBoard board, UnitState state)
    {
        (_model, _board, _outOfService) = (model, board, new bool[model.Variables.Count]);
        foreach (int j in state.OutOfService.Select(MeterNamed).Where(j => j >= 0))
        {
            _outOfService[j] = true;
        }

        // An alarm of a fault that was over, or that the model no longer has a place for, is left to clear.
        foreach (Alarm alarm in state.Alarms.Where(alarm => alarm.Kind > AlarmKind.Solver || IsMixed(alarm)))
        {
            board.Clear(alarm.Id);
        }

        foreach (SavedFault saved in state.Faults)
        {
            Restore(saved);
        }

        Refresh();
    }

    public IReadOnlyList<Fault> All => _faults;

    /// <summary>Goes up at each change.</summary>
    public long Version { get; private set; }

    public ReadOnlySpan<bool> OutOfService => _outOfService;

    public IReadOnlyList<string> OutOfServiceNames { get; private set; } = [];

    /// <summary>The nodes whose balance no longer holds.</summary>
    public int[] Leaks { get; private set; } = [];

    /// <summary>The meters that came back into use since this was last emptied.</summary>
    public List<int> Returned { get; } = [];

    public bool IsLeftOut(int meter) => _leftOut.Contains(meter);

    /// <summary>Whether a standing alarm names it already.</summary>
    public bool IsAccused(Cause cause) => _accused.Contains(cause);

    public void LeaveOut(Span<bool> inUse)
    {
        foreach (int meter in _leftOut)
        {
            inUse[meter] = false;
        }
    }

    public void Add(Fault fault, double size, string message)
    {
        string stem = Sentences.IdOf(fault, _model);
        fault.Id = stem;
        for (int number = 2; _faults.Exists(other => other.Id == fault.Id); number++)
        {
            fault.Id = $"{stem}-{number}";
        }

        _faults.Add(fault);
        Describe(fault, size, message);
        Refresh();
    }

    public void Describe(Fault fault, double size, string message)
    {
        string[] suspects = [.. fault.Causes.Select(cause => cause.Name(_model))];
        _board.Post(new Alarm(fault.Id, fault.Kind, suspects, size, fault.Since, message));
    }

    public double SizeOf(Fault fault) => _board.Find(fault.Id)!.Size;

    public void Remove(Fault fault)
    {
        _faults.Remove(fault);
        _board.Clear(fault.Id);
        Returned.AddRange(fault.IsAmbiguous && !fault.Lead.IsLeak ? [fault.Lead.Index] : []);
        Refresh();
    }

    /// <summary>Takes one meter out of the frozen ones that share an alarm, or ends the fault that names it.</summary>
    public void Release(Fault fault, int meter)
    {
        if (fault is { Kind: AlarmKind.Frozen, Causes.Count: > 1 })
        {
            fault.Causes.Remove(Cause.Meter(meter));
            Describe(fault, double.NaN, Sentences.Frozen(fault, _model, double.NaN));
            Refresh();
        }
        else
        {
            Remove(fault);
        }
    }

    /// <summary>Returns why it cannot be done, or null.</summary>
    public string? SetService(string name, bool isInService)
    {
        int meter = MeterNamed(name);
        if (meter < 0)
        {
            string[] meters = [.. _model.Variables.Where(v => v.HasMeter).Select(v => v.Name)];
            return $"'{name}' is not a meter of this unit; {Spelling.Hint(name, meters)}";
        }

        _outOfService[meter] = !isInService;
        foreach (Fault fault in _faults.FindAll(fault => !isInService && fault.Causes.Contains(Cause.Meter(meter))))
        {
            Release(fault, meter);
        }

        Refresh();
        return null;
    }

    public List<SavedFault> Save() => _faults.ConvertAll(fault => new SavedFault(
        _board.Find(fault.Id)!,
        fault.Causes.ConvertAll(cause => new SavedCause(cause.Name(_model), cause.IsLeak)),
        fault.HealthyLevel,
        fault.Deviation,
        fault.Peak));

    private static bool IsMixed(Alarm alarm) => alarm.Kind == AlarmKind.Imbalance && alarm.Id != ImbalanceWatch.Id;

    private int MeterNamed(string name) =>
        _model.IndexOf(name) is >= 0 and var j && _model.Variables[j].HasMeter ? j : -1;

    private int NodeNamed(string name) =>
        _model.Nodes.Index().FirstOrDefault(node => node.Item.Name == name, (-1, null!)).Index;

    private void Restore(SavedFault saved)
    {
        List<Cause> causes = [.. saved.Causes.Select(
            cause => new Cause(cause.IsLeak ? NodeNamed(cause.Name) : MeterNamed(cause.Name), cause.IsLeak))];
        if (causes.Count > 0 && causes.TrueForAll(cause => cause.Index >= 0))
        {
            _faults.Add(new Fault(saved.Alarm.Kind, causes, saved.Alarm.Since)
            {
                Id = saved.Alarm.Id,
                HealthyLevel = saved.HealthyLevel,
                Deviation = saved.Deviation,
                Peak = saved.Peak,
            });
            _board.Post(saved.Alarm);
        }
    }

    private void Refresh()
    {
        int[] idle = [.. Enumerable.Range(0, _outOfService.Length).Where(j => _outOfService[j])];
        int[] leftOut = [.. _faults
            .Where(fault => !fault.IsAmbiguous && !fault.Lead.IsLeak)
            .SelectMany(fault => fault.Causes, (_, cause) => cause.Index)
            .Concat(idle)];
        Returned.AddRange(_leftOut.Except(leftOut));
        _leftOut.Clear();
        _leftOut.UnionWith(leftOut);
        _accused.Clear();
        _accused.UnionWith(_faults.SelectMany(fault => fault.Causes));
        OutOfServiceNames = [.. idle.Select(j => _model.Variables[j].Name)];
        Leaks = [.. _faults.Where(fault => fault.Lead.IsLeak).Select(fault => fault.Lead.Index)];
        Version++;
    }
}
