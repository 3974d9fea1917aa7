using Recond.Estimation.Diagnosis.Expectations;
using Recond.Estimation.Diagnosis.Residuals;
using Recond.Estimation.Following;
using Recond.Estimation.Horizons;
using Recond.Models;
using Recond.Models.Equations;

namespace Recond.Estimation.Diagnosis;

/// <summary>
/// The residuals of a steady-state unit: what its equations are off by at the readings of one cycle. Simultaneous
/// readings obey the balances however the plant moves, but for what it holds, and that is taken off here or noted.
/// </summary>
internal sealed class BalanceResiduals
{
    /// <summary>In a reading's standard deviations.</summary>
    private const double SpikeLimit = 3.5;

    private readonly UnitContext _unit;
    private readonly UnitModel _model;
    private readonly RelaxedBalances _balances;
    private readonly SpikeFilter _spikes;
    private readonly PastValues _past;
    private readonly Queue<Moment> _moments = new();
    private readonly double[] _readings;
    private readonly double[] _scratch;
    private readonly double[] _last;
    private readonly bool[] _wasRead;
    private readonly FirstOrderLag[] _laggedInflows;
    private readonly int[][] _outflows;
    private readonly int[] _added;
    private readonly int[] _stopRows;
    private readonly bool[] _isStopped;
    private readonly DateTimeOffset[] _switchedAt;
    private readonly double[] _cleaned;
    private readonly double[] _lastImbalances;
    private readonly (int Row, int Stream)[] _switchedStreams;
    private Moment? _spare;
    private DateTimeOffset? _lastTime;
    private EquationSystem? _linearised;

    public BalanceResiduals(UnitContext unit)
    {
        _unit = unit;
        _model = unit.Model;
        _balances = RelaxedBalances.Of(_model);
        Residuals = new CycleResiduals(_balances);
        _spikes = new SpikeFilter(_balances.Variables, SpikeLimit);
        _past = new PastValues(_model);
        _readings = new double[_balances.Variables];
        _cleaned = new double[_balances.Variables];
        _isStopped = new bool[_balances.Variables];
        _lastImbalances = new double[_model.Balances.Count];
        _switchedAt = new DateTimeOffset[_balances.Variables];
        _last = new double[_balances.Variables];
        _wasRead = new bool[_balances.Variables];
        _scratch = new double[_model.AllEquations.ScratchLength];
        _laggedInflows = new FirstOrderLag[_model.Nodes.Count];
        _outflows = [.. _model.Nodes.Select(node => node.Outflows.ToArray())];
        _added = [.. _model.Tanks.Select(tank => tank.Accumulation)
            .Concat(_model.ZeroRows.Where(row => row.Reason != ZeroReason.Stopped).Select(row => row.Variable))];
        _stopRows = [.. _model.ZeroRows.Index()
            .Where(row => row.Item.Reason == ZeroReason.Stopped)
            .Select(row => _model.FirstZeroRow + row.Index)];
        HashSet<int> stoppable = [.. _stopRows.Select(row => _model.ZeroRows[row - _model.FirstZeroRow].Variable)];
        _switchedStreams = [.. _model.Nodes.SelectMany(
            (node, row) => node.In.Concat(node.Out).Where(stoppable.Contains).Select(stream => (row, stream)))];
        foreach ((int row, Balance balance) in _model.Balances.Index())
        {
            Residuals.OffsetVariances[_balances.Variables + row] = Math.Pow(balance.Error?.Deviation ?? 0, 2);
        }
    }

    public CycleResiduals Residuals { get; }

    /// <summary>Takes in a cycle; true if that has given residuals, which are of two cycles before.</summary>
    /// <param name="equations">As the switches stand, and without those that follow from others.</param>
    /// <param name="estimate">Of every unknown.</param>
    /// <param name="catchUp">What to add to each reading to make it one of the present.</param>
    public bool Observe(
        DateTimeOffset time, EquationSystem equations, ReadOnlySpan<double> estimate, ReadOnlySpan<double> catchUp, ErrorModel errors)
    {
        TakeReadings(catchUp);
        Moment now = _spare ?? new Moment(_balances.Variables);
        _spare = null;
        now.Time = time;
        now.Equations = equations;
        estimate.CopyTo(now.Estimate);
        _readings.CopyTo(now.Readings, 0);
        _moments.Enqueue(now);

        bool hasReadings = _spikes.Push(_readings, Residuals.NoiseVariances);
        if (_moments.Count <= SpikeFilter.Delay)
        {
            return false;
        }

        Moment then = _spare = _moments.Dequeue();
        return hasReadings && Evaluate(then, errors);
    }

    private void TakeReadings(ReadOnlySpan<double> catchUp)
    {
        Horizon horizon = _unit.Horizon;
        Array.Fill(_readings, double.NaN);
        foreach (int j in horizon.Meters)
        {
            // A value that a stalled source leaves standing is no evidence, and may be a spike.
            bool isHeard = horizon.Latest[j].HasValue && !_unit.Habits.IsStalled(j) && !_unit.Switches.IsStopped(j);
            _readings[j] = isHeard ? horizon.Latest[j].Value + catchUp[j] : double.NaN;

            // A window may reach back to when a stopped meter ran.
            Variable meter = _model.Variables[j];
            double level = _unit.Switches.IsStopped(j) ? meter.UsualLevel : 0;
            double noise = Math.Max(horizon.Evidence.NoiseVariances[j], Math.Pow(meter.Noise.At(level), 2));
            double offset = Math.Max(horizon.Evidence.OffsetVariances[j], Math.Pow(meter.Offset.At(level), 2));

            // A meter that states only one of the two is taken to have as much of the other.
            Residuals.NoiseVariances[j] = noise > 0 ? noise : offset / 10;
            Residuals.OffsetVariances[j] = Math.Max(noise, offset);
        }

        _readings.CopyTo(Residuals.Unfiltered, 0);
    }

    private bool Evaluate(Moment moment, ErrorModel errors)
    {
        Block cycle = Residuals.Cycle;
        cycle.Start = moment.Time;
        ChooseValues(moment, errors);
        if (!moment.Equations.IsLinear || moment.Equations != _linearised)
        {
            _linearised = moment.Equations;
            if (!_balances.Linearise(moment.Equations, moment.Estimate, _scratch))
            {
                return false;
            }
        }

        moment.Equations.Evaluate(cycle.Values, cycle.Imbalances, [], _scratch);
        KeepTrueMoves(moment, errors.Standing);

        // What the rows that set a variable to zero say is among the values already.
        for (int row = 0; row < _balances.Rows; row++)
        {
            _balances.IsKnown[_balances.Variables + row] = !moment.Equations.IsOff(row) && row < _model.FirstZeroRow;
        }

        ExcuseSwitchedNodes(moment.Time);

        // Over a gap nobody knows what was held, and over no time at all there is no rate.
        double seconds = (moment.Time - _lastTime)?.TotalSeconds ?? 0;
        bool hasRates = seconds > 0 && seconds < _unit.Times.Dwell * _unit.Times.CycleSeconds;
        _past.Observe(moment.Time, cycle.Values);
        _past.TakeOff(cycle.Imbalances, _balances.IsKnown.AsSpan(_balances.Variables));
        AverageOverCycle(hasRates && _balances.IsKnown.AsSpan(0, _balances.Variables).SequenceEqual(_wasRead), errors.Movement);
        TakeOffTanks(hasRates ? seconds : double.NaN);
        NoteOutflowRates(hasRates ? seconds : double.NaN, errors.Movement);
        for (int row = 0; row < _balances.Rows; row++)
        {
            if (!double.IsFinite(cycle.Imbalances[row]))
            {
                cycle.Imbalances[row] = 0;
                _balances.IsKnown[_balances.Variables + row] = false;
            }
        }

        _lastTime = moment.Time;
        cycle.Values.CopyTo(_last);
        _balances.IsKnown.AsSpan(0, _balances.Variables).CopyTo(_wasRead);
        return true;
    }

    /// <summary>Readings where they are believed, and else the estimate.</summary>
    private void ChooseValues(Moment moment, ErrorModel errors)
    {
        Span<double> values = Residuals.Cycle.Values;
        double[] readings = _cleaned;
        _spikes.Output.CopyTo(readings, 0);
        for (int j = 0; j < values.Length; j++)
        {
            _balances.IsKnown[j] = !double.IsNaN(readings[j]);
        }

        // A stopped stream is known to be zero. Its meter's offset has gone with it, and comes back at the start.
        foreach (int row in _stopRows)
        {
            int j = _model.ZeroRows[row - _model.FirstZeroRow].Variable;
            bool isStopped = !moment.Equations.IsOff(row);
            if (isStopped)
            {
                readings[j] = 0;
                _balances.IsKnown[j] = true;
            }

            if (isStopped != _isStopped[j])
            {
                errors.SetSeen(j, isSeen: false);
                _isStopped[j] = isStopped;
                _switchedAt[j] = moment.Time;
            }
        }

        _unit.Faults.LeaveOut(_balances.IsKnown);
        for (int j = 0; j < values.Length; j++)
        {
            values[j] = _balances.IsKnown[j] ? readings[j] : moment.Estimate[j];
            Residuals.Departures[j] = _isStopped[j] ? double.NaN : readings[j] - values[j];
        }

        // Accumulations and equations' errors are left to the rows that they belong to.
        foreach (int j in _added)
        {
            values[j] = 0;
            _balances.IsKnown[j] = true;
        }
    }

    /// <summary>A brief move looks like a spike in each tag alone. If a row closes better with it, it was real.</summary>
    private void KeepTrueMoves(Moment moment, Block standing)
    {
        Block cycle = Residuals.Cycle;
        bool hasSpikes = false;
        for (int j = 0; j < _cleaned.Length; j++)
        {
            bool isRead = _balances.IsKnown[j] && !double.IsNaN(moment.Readings[j]);
            _cleaned[j] = isRead ? moment.Readings[j] : cycle.Values[j];
            hasSpikes |= _cleaned[j] != cycle.Values[j];
        }

        for (int row = 0; row < _lastImbalances.Length && hasSpikes; row++)
        {
            double expected = double.IsNaN(_lastImbalances[row]) ? standing.Imbalances[row] : _lastImbalances[row];
            double unfiltered = moment.Equations.Evaluate(row, _cleaned, [], _scratch);
            if (Math.Abs(unfiltered - expected) < Math.Abs(cycle.Imbalances[row] - expected))
            {
                cycle.Imbalances[row] = unfiltered;
            }
        }
    }

    /// <summary>While a branch fills or drains after a start or a stop, its nodes' balances prove nothing.</summary>
    private void ExcuseSwitchedNodes(DateTimeOffset time)
    {
        foreach ((int row, int stream) in _switchedStreams)
        {
            if ((time - _switchedAt[stream]).TotalSeconds < _unit.Times.SettlingSeconds)
            {
                _balances.IsKnown[_balances.Variables + row] = false;
                _laggedInflows[row] = default;
            }
        }
    }

    /// <summary>A change of contents is that of a whole cycle, so the flows must be too: the mean of its two ends.</summary>
    private void AverageOverCycle(bool followsLast, MovementModel movement)
    {
        Span<double> imbalances = Residuals.Cycle.Imbalances;
        for (int row = 0; row < _lastImbalances.Length; row++)
        {
            double now = _balances.IsKnown[_balances.Variables + row] ? imbalances[row] : double.NaN;
            bool holds = movement.HoldUpOf(row) != 0 || Residuals.ContentsVariances[row] > 0;
            if (holds && followsLast && double.IsFinite(now + _lastImbalances[row]))
            {
                imbalances[row] = (now + _lastImbalances[row]) / 2;
            }

            _lastImbalances[row] = now;
        }
    }

    /// <summary>Each cycle's change of level is set against that cycle's flows, so any window compares like with like.</summary>
    private void TakeOffTanks(double seconds)
    {
        Block cycle = Residuals.Cycle;
        foreach (Tank tank in _model.Tanks)
        {
            Residuals.ContentsVariances[tank.Row] = 0;
            foreach ((int level, _, double flowPerSlope, _) in tank.Inventories)
            {
                double rise = _balances.IsKnown[level] && _wasRead[level] ? cycle.Values[level] - _last[level] : double.NaN;
                cycle.Imbalances[tank.Row] -= flowPerSlope * rise / seconds;
                Residuals.ContentsVariances[tank.Row] += flowPerSlope * flowPerSlope * Residuals.NoiseVariances[level];
            }
        }
    }

    /// <summary>Where an outflow has no reading, the lagged inflow stands in for all of them.</summary>
    private void NoteOutflowRates(double seconds, MovementModel movement)
    {
        Block cycle = Residuals.Cycle;
        for (int row = 0; row < _outflows.Length; row++)
        {
            double change = 0;
            double variance = 0;
            foreach (int j in _outflows[row])
            {
                change += _balances.IsKnown[j] && _wasRead[j] ? cycle.Values[j] - _last[j] : double.NaN;
                variance += Residuals.NoiseVariances[j];
            }

            double inflow = 0;
            IReadOnlyList<int> inflows = _model.Nodes[row].In;
            for (int k = 0; k < inflows.Count; k++)
            {
                inflow += cycle.Values[inflows[k]];
            }

            double lagged = _laggedInflows[row].Output;
            _laggedInflows[row].Follow(inflow, seconds, movement.HoldUpOf(row));
            double followed = _laggedInflows[row].Output - lagged;

            double rate = _balances.IsKnown[_balances.Variables + row] ? (double.IsNaN(change) ? followed : change) / seconds : 0;
            cycle.OutflowRates[row] = double.IsFinite(rate) ? rate : 0;
            Residuals.IsOutflowGuessed[row] = double.IsNaN(change);
            Residuals.OutflowVariances[row] = double.IsNaN(change) ? Math.Pow(_balances.ScaleOf(_balances.Variables + row), 2) : variance;
        }
    }

    /// <summary>What is kept of a cycle while its readings are in the spike filter.</summary>
    private sealed class Moment(int variables)
    {
        public DateTimeOffset Time { get; set; }

        public EquationSystem Equations { get; set; } = null!;

        public double[] Estimate { get; } = new double[variables];

        /// <summary>Spikes and all.</summary>
        public double[] Readings { get; } = new double[variables];
    }
}
