using Recond.Estimation.Diagnosis.Residuals;

namespace Recond.Estimation.Diagnosis.Expectations;

/// <summary>
/// How much the terms of each row have moved in a window, beyond their noise. One tag that moves alone is no movement
/// of the plant, since that is just what a failing meter does.
/// </summary>
internal sealed class Movement(CycleResiduals residuals, NoiseModel noise, MovementModel model, TimeScales times)
{
    /// <summary>In standard deviations. A plant at rest must show no movement in most windows of most tags.</summary>
    private const double Significant = 4;

    private readonly RelaxedBalances _balances = residuals.Balances;
    private readonly (double Within, double Before, double Jump, double Shift)[] _squares =
        new (double, double, double, double)[residuals.Balances.Variables];
    private readonly RowMovement[] _rows = new RowMovement[residuals.Balances.Rows];

    public ref readonly RowMovement this[int row] => ref _rows[row];

    /// <summary>
    /// The variance that noise gives the last window's mean rate of change, for a variance of 1 in one reading. Such a
    /// mean is the difference of two readings over the time between them, so it falls with the square of the length.
    /// </summary>
    public double RateVariance { get; private set; }

    /// <summary>Whether several meters read otherwise in the last window than just before it.</summary>
    public bool HasPlantMoved { get; private set; }

    /// <summary>Whether any row's terms have moved at all, in the last window or its reference.</summary>
    public bool HasAnyMoved { get; private set; }

    public void Measure(Window window)
    {
        double recent = window.Recent.Length * times.CycleSeconds;
        double reference = window.IsAbsolute ? double.PositiveInfinity : window.Reference.Length * times.CycleSeconds;
        RateVariance = 2 * ((1 / (recent * recent)) + (1 / (recent * reference)) + (1 / (reference * reference)));

        int meters = 0;
        int movedMeters = 0;
        int jumpedMeters = 0;
        for (int j = 0; j < _balances.Variables; j++)
        {
            double within = SquaredChange(j, window.NewerHalf, window.OlderHalf) / (recent * recent / 4);
            double before = SquaredChange(j, window.ReferenceEnd, window.ReferenceStart) / (reference * reference);
            double jump = SquaredChange(j, window.Recent, window.ReferenceEnd) / (recent * recent);
            double shift = SquaredChange(j, window.Recent, window.Reference);
            _squares[j] = (within, before, jump, shift);
            meters += _balances.IsKnown[j] ? 1 : 0;
            movedMeters += _balances.IsKnown[j] && within + before + jump + shift > 0 ? 1 : 0;
            jumpedMeters += _balances.IsKnown[j] && jump > 0 ? 1 : 0;
        }

        // Among thousands of meters a few always seem to have moved.
        int few = meters / 10;
        HasPlantMoved = jumpedMeters > Math.Max(1, few);
        HasAnyMoved = movedMeters > 1;
        for (int row = 0; row < _balances.Rows; row++)
        {
            _rows[row] = HasAnyMoved ? MeasureRow(window, row, isPlantMoving: movedMeters > Math.Max(2, few)) : default;
        }
    }

    private double SquaredChange(int j, Block later, Block earlier)
    {
        double change = later.Values[j] - earlier.Values[j];
        double variance = residuals.NoiseVariances[j];
        variance = variance > 0 ? variance : Math.Pow(_balances.ScaleOf(j), 2);
        variance *= noise.VarianceOfMean(j, later.Length) + noise.VarianceOfMean(j, earlier.Length);
        bool counts = change * change > Significant * Significant * variance && _balances.System.IsDetermined(j);
        return counts ? change * change : 0;
    }

    private RowMovement MeasureRow(Window window, int row, bool isPlantMoving)
    {
        ReadOnlySpan<int> variables = _balances.VariablesOf(row);
        ReadOnlySpan<double> slopes = _balances.SlopesOf(row);

        // What is worked out from a failing meter moves with it, so it counts only where meters cannot tell.
        int meters = 0;
        foreach (int j in variables)
        {
            meters += _balances.IsKnown[j] ? 1 : 0;
        }

        bool countsUnmeasured = isPlantMoving && (HasPlantMoved || (meters < 2 && model.IsRestless));
        Sum rates = default;
        Sum lately = default;
        Sum shifts = default;
        Sum now = default;
        for (int k = 0; k < variables.Length; k++)
        {
            (double within, double before, double jump, double shift) = _squares[variables[k]];
            double rate = within + before;

            double weight = _balances.IsKnown[variables[k]] || countsUnmeasured ? slopes[k] * slopes[k] : 0;
            rates.Add(weight * rate);
            lately.Add(weight * (rate + jump));
            now.Add(_balances.IsKnown[variables[k]] || HasPlantMoved ? weight * (within + jump) : 0);
            shifts.Add(weight * shift);
        }

        // The term that moves most may be a meter that fails, so it counts only as far as the others bear it out.
        bool hasMoved = lately.Others + shifts.Others > 0;
        return new RowMovement(
            rates.Others + Math.Min(rates.Largest, lately.Others),
            shifts.Others + Math.Min(shifts.Largest, shifts.Others),
            hasMoved || isPlantMoving ? Math.Max(shifts.Others + shifts.Largest, 0) : 0,
            hasMoved || isPlantMoving ? window.Recent.OutflowRates[row] - window.Reference.OutflowRates[row] : 0,
            residuals.OutflowVariances[row] * RateVariance,
            residuals.IsOutflowGuessed[row] ? window.Recent.Length * times.CycleSeconds : double.PositiveInfinity,
            IsOver: now.Others == 0);
    }

    /// <summary>A sum that keeps its largest term apart.</summary>
    private struct Sum
    {
        public double Largest { get; private set; }

        public double Others { get; private set; }

        public void Add(double term)
        {
            Others += Math.Min(term, Largest);
            Largest = Math.Max(term, Largest);
        }
    }
}
