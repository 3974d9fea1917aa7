using Recond.Estimation.Diagnosis.Isolation;
using Recond.Estimation.Diagnosis.Residuals;
using Recond.Estimation.Diagnosis.Tags;
using Recond.Models;

namespace Recond.Estimation.Diagnosis.Expectations;

/// <summary>
/// All that a healthy plant does to its residuals, as a mean and a variance for any window. Dividing by it whitens
/// them, so that one threshold serves every window, meter and plant.
/// </summary>
internal sealed class ErrorModel
{
    /// <summary>
    /// A healthy meter's offset may wander by this share of what it may be. At the usual threshold of about 6, a change
    /// must thus be about as large as the data sheet's accuracy, however long it is watched.
    /// </summary>
    public const double OffsetWander = 0.2;

    /// <summary>With a baseline it is less, since what wander the plant has shown is among its scatter.</summary>
    public const double BaselineOffsetWander = 0.13;

    /// <summary>That is a generous limit. To tell causes apart, offsets are taken to wander only as they really do.</summary>
    private const double UsualOffsetWander = 0.05;

    /// <summary>An approximate equation's error may wander over most of its accuracy.</summary>
    public const double EquationWander = 0.7;

    /// <summary>The offsets that a baseline has learned may since have moved by this share of what they may be.</summary>
    private const double BaselineShare = 0.6;

    /// <summary>Where nothing healthy is known to cause scatter, a lesson counts for this much, as it may be a drift.</summary>
    private const double Reluctance = 0.1;

    /// <summary>A row is well checked if its residual has less than so many times the variance of its own terms.</summary>
    private const double WellChecked = 4;

    private readonly UnitModel _model;
    private readonly CycleResiduals _residuals;
    private readonly RelaxedBalances _balances;
    private readonly TagHabits _habits;
    private readonly TimeScales _times;
    private readonly Movement _movement;
    private readonly double[] _shifts;
    private readonly double[] _allowances;
    private readonly double[] _precisions;
    private readonly int[] _seenCycles;
    private readonly float[,] _lastScores;
    private readonly double _standingShare;
    private readonly double _offsetWander;

    public ErrorModel(
        UnitModel model,
        CycleResiduals residuals,
        TagHabits habits,
        NoiseModel noise,
        MovementModel movement,
        TimeScales times,
        Thresholds thresholds)
    {
        _model = model;
        _residuals = residuals;
        _balances = residuals.Balances;
        _habits = habits;
        _times = times;
        _movement = new Movement(residuals, noise, movement, times);
        _shifts = new double[_balances.Rows];
        _allowances = new double[_balances.Rows];
        _lastScores = new float[noise.Scales, _balances.Rows];
        _precisions = new double[_balances.Rows];
        _seenCycles = new int[_balances.Columns];

        // The tests share one threshold, and standing offsets need a lower one than noise does.
        _standingShare = Math.Pow(thresholds.Standing / thresholds.Alarm(times.Settling), 2);
        _standingShare *= model.Baseline is null ? 1 : BaselineShare * BaselineShare;
        _offsetWander = model.Baseline is null ? OffsetWander : BaselineOffsetWander;
        Noise = noise;
        Movement = movement;
        Standing = new Block(_balances.Rows, _balances.Variables);
    }

    public NoiseModel Noise { get; }

    public MovementModel Movement { get; }

    /// <summary>The long-run means. Its imbalances are what healthy offsets leave, with no hold-up in them.</summary>
    public Block Standing { get; }

    /// <summary>The residuals of the last window that was tested.</summary>
    public ReadOnlySpan<double> Shifts => _shifts;

    /// <summary>The part of a row's variance in the last window that was allowed for the plant's movement.</summary>
    public double AllowanceOf(int row) => _allowances[row];

    /// <summary>The variance that one reading of each meter gives a row, roughly; 0 before the first residuals.</summary>
    public double NoiseOfRow(int row) => 2 * Math.Pow(_balances.ScaleOf(_balances.Variables + row), 2);

    /// <summary>Counts a cycle of the history for each column that the tests could see in it.</summary>
    public void CountCycle()
    {
        for (int column = 0; column < _seenCycles.Length; column++)
        {
            _seenCycles[column] += _balances.IsKnown[column] && _seenCycles[column] < int.MaxValue ? 1 : 0;
        }
    }

    public bool IsSeen(int column) => _seenCycles[column] >= _times.Patience;

    /// <summary>Says whether the history holds a column's healthy offset. If not, that may still turn up.</summary>
    public void SetSeen(int column, bool isSeen) => _seenCycles[column] = isSeen ? int.MaxValue : 0;

    /// <summary>Weighs a test for a window, and runs it on what that window shows beyond the expected.</summary>
    public void Test(Window window, ScoreTest test) => Test(window, test, _offsetWander, isLesson: false);

    /// <summary>The same, for telling causes apart.</summary>
    public void TestSharply(Window window, ScoreTest test) => Test(window, test, UsualOffsetWander, isLesson: false);

    private void Test(Window window, ScoreTest test, double offsetWander, bool isLesson)
    {
        _movement.Measure(window);
        Span<double> variances = test.Variances;
        int scale = NoiseModel.ScaleOf(window.Recent.Length);
        double factor = Noise.FactorAt(scale);
        for (int j = 0; j < _balances.Variables; j++)
        {
            variances[j] = _balances.IsKnown[j] ? NoiseOfMeter(window, j, factor) + OffsetOfMeter(window, j, offsetWander) : 0;
        }

        for (int row = 0; row < _balances.Rows; row++)
        {
            int column = _balances.Variables + row;
            _shifts[row] = Movement.LessHoldUp(window.Recent, row) - Movement.LessHoldUp(window.Reference, row);
            _allowances[row] = Movement.AllowanceFor(row, _movement[row], _shifts[row]);
            if (_movement[row].IsOver && !isLesson && !window.IsAbsolute && !Movement.IsRestless)
            {
                _allowances[row] = Math.Min(_allowances[row], SquaredUnevenness(window, row));
            }

            variances[column] = Noise.ScatterAt(scale, row)
                + AllowanceOf(row)
                + (ContentsVariance(row) * _movement.RateVariance)
                + OffsetOfRow(window, row)
                + JoltVariance(window.Recent, row)
                + JoltVariance(window.Reference, row)
                + (window.Reference.IsRemembered ? Noise.ScatterAt(Noise.Scales, row) : 0);
        }

        test.Weigh();
        test.Run(_shifts);
    }

    /// <summary>Notes whether the plant moved in the last window that was tested.</summary>
    public void NoteMovement() => Movement.NoteWindow(_movement.HasPlantMoved);

    /// <summary>Tests a window that is to be learned from.</summary>
    public void TestLesson(Window window, ScoreTest test) => Test(window, test, _offsetWander, isLesson: true);

    /// <summary>
    /// Rows that unmeasured variables join would hide each other behind their allowances for ever. So the others are
    /// taken to add no more to a row's residual than there is of it.
    /// </summary>
    public void LearnMovement(ScoreTest test, int scale)
    {
        if (!_movement.HasAnyMoved)
        {
            return;
        }

        double share = Movement.IsRestless || NoiseModel.LengthOf(scale) < _times.Patience ? 1 : Reluctance;
        test.ScoreVariances[_balances.Variables..].CopyTo(_precisions);
        for (int row = 0; row < _balances.Rows; row++)
        {
            test.Variances[_balances.Variables + row] -= _allowances[row];
        }

        test.Weigh();
        test.Run(_shifts);
        for (int row = 0; row < _balances.Rows; row++)
        {
            int column = _balances.Variables + row;
            if (_precisions[row] > 0 && test.ScoreVariances[column] > 0)
            {
                double atRest = 1 / test.ScoreVariances[column];
                double residual = test.Scores[column] * atRest;
                double others = Math.Clamp((1 / _precisions[row]) - _allowances[row] - atRest, 0, residual * residual);
                Movement.Learn(row, _movement[row], _shifts[row], residual, atRest + others + _allowances[row], share);
            }
        }
    }

    /// <summary>Learns from a window that is taken to be healthy.</summary>
    public void LearnNoise(Window window, ScoreTest test, int scale)
    {
        TestLesson(window, test);

        // Rows that unmeasured variables join into one balance all see its residual, and must share it.
        int checkedRows = _balances.Rows - test.ScoreVariances[_balances.Variables..].Count(0.0);
        double share = Math.Min(1, (double)_balances.System.Rank / Math.Max(1, checkedRows));
        double squares = 0;
        double rows = 0;
        for (int row = 0; row < _balances.Rows; row++)
        {
            int column = _balances.Variables + row;
            if (!(test.ScoreVariances[column] > 0) || !IsBalance(row))
            {
                continue;
            }

            // The row's residual, as the other rows leave it, and all that is uncertain in that.
            double variance = 1 / test.ScoreVariances[column];
            double score = test.StandardScore(column);
            double resting = Math.Max(0, 1 - (AllowanceOf(row) / variance));
            double fromMeters = Math.Max(0, 1 - (test.Variances[column] / variance));

            double noise = Movement.MayScatter(row) ? score : LessDrift(scale, row, score);
            squares += fromMeters * fromMeters * NoiseModel.Clipped(noise);
            rows += fromMeters * fromMeters;

            // A row that the meters hardly check could take any scatter, and would set its unmeasured variables adrift.
            if (resting > 0 && fromMeters * variance < WellChecked * NoiseOfRow(row))
            {
                double scatter = Noise.ScatterAt(scale, row);
                bool isExpected = Movement.MayScatter(row) || scatter > variance / 2;
                double weight = resting * resting * (isExpected ? 1 : Reluctance);
                Noise.LearnScatter(scale, row, noise, Math.Clamp(scatter, share * variance, variance), weight);
            }
        }

        if (rows > 0)
        {
            Noise.LearnFactor(scale, squares / rows, Math.Min(rows, _balances.System.Rank));
        }
    }

    /// <summary>The columns' variances in a single cycle.</summary>
    public void VariancesOfOneCycle(Span<double> variances)
    {
        _residuals.NoiseVariances.CopyTo(variances);
        for (int row = 0; row < _balances.Rows; row++)
        {
            double contents = 2 * ContentsVariance(row) / (_times.CycleSeconds * _times.CycleSeconds);
            variances[_balances.Variables + row] = contents + Noise.ScatterAt(0, row);
        }
    }

    /// <summary>
    /// A drift gives one window after another the same score. Over windows that outlast its correlation noise does
    /// not, so there it is learned from the difference between two.
    /// </summary>
    private double LessDrift(int scale, int row, double score)
    {
        double last = _lastScores[scale, row];
        _lastScores[scale, row] = (float)score;
        bool isLong = NoiseModel.LengthOf(scale) >= _times.Patience;
        return isLong ? (score - last) / Math.Sqrt(2) : score;
    }

    /// <summary>A move that is over has done no more to the reference than that shows between its ends.</summary>
    private double SquaredUnevenness(Window window, int row)
    {
        double mean = Movement.LessHoldUp(window.Reference, row);
        double start = Movement.LessHoldUp(window.ReferenceStart, row) - mean;
        double end = Movement.LessHoldUp(window.ReferenceEnd, row) - mean;
        return Math.Max(start * start, end * end);
    }

    /// <summary>A percentage gives a spread that follows the reading, and a block's may have been above the present.</summary>
    private double VarianceIn(Block block, int j, Spread spread, double present) => spread.IsRelative && _model.Dynamics is null
        ? double.MaxNumber(present, Math.Pow(spread.Amount * block.Values[j], 2))
        : present;

    /// <summary>A jolt shows that the plant did something between two readings that nobody saw.</summary>
    private static double JoltVariance(Block block, int row) => block.Jolts[row] / block.Length;

    private bool IsBalance(int row) => _model.Dynamics is not null || row < _model.Balances.Count;

    private double ContentsVariance(int row) =>
        _residuals.ContentsVariances[row] + (Math.Pow(Movement.HoldUpOf(row), 2) * _residuals.OutflowVariances[row]);

    private double NoiseOfMeter(Window window, int j, double factor)
    {
        Spread noise = j < _model.Variables.Count ? _model.Variables[j].Noise : default;
        double OfMean(Block block) =>
            Noise.VarianceOfMean(j, block.Length) * VarianceIn(block, j, noise, _residuals.NoiseVariances[j]);

        double variance = OfMean(window.Recent) + (window.IsAbsolute ? 0 : OfMean(window.Reference));
        return (factor * variance) + _habits.CompressionVariance(j, window.Recent.Length);
    }

    private double OffsetOfMeter(Window window, int j, double wander)
    {
        double offset = _residuals.OffsetVariances[j];
        if (offset == 0)
        {
            return 0;
        }

        // A gain error follows the reading, so it changes when the plant moves.
        Variable meter = _model.Variables[j];
        Spread accuracy = meter.Offset.IsGiven ? meter.Offset : meter.Noise;
        offset = VarianceIn(window.Recent, j, accuracy, offset);
        bool hasLevel = accuracy.IsRelative && _model.Dynamics is null && (!window.IsAbsolute || _model.Baseline is not null);
        double moved = hasLevel ? accuracy.Amount * (window.Recent.Values[j] - window.Reference.Values[j]) : 0;
        double share = window.IsAbsolute ? _standingShare : (wander * wander) + Unseen(window, j);
        return (share * offset) + (moved * moved);
    }

    private double OffsetOfRow(Window window, int row)
    {
        int column = _balances.Variables + row;
        double own = _residuals.OffsetVariances[column];
        if (!window.IsAbsolute)
        {
            double unseen = Unseen(window, column);
            return (EquationWander * EquationWander * own) + (unseen > 0 ? unseen * (own + OffsetOfTerms(row)) : 0);
        }

        // A baseline that lacks this row has not learned its meters' offsets.
        bool isLacking = _model.Baseline is { } baseline && baseline.Balances.GetValueOrDefault(row)?.Imbalance is null;
        double terms = isLacking ? _standingShare / (BaselineShare * BaselineShare) * OffsetOfTerms(row) : 0;
        return (Math.Max(_standingShare, EquationWander * EquationWander) * own) + terms;
    }

    private double OffsetOfTerms(int row)
    {
        double variance = 0;
        ReadOnlySpan<int> variables = _balances.VariablesOf(row);
        for (int k = 0; k < variables.Length; k++)
        {
            variance += Math.Pow(_balances.SlopesOf(row)[k], 2) * _residuals.OffsetVariances[variables[k]];
        }

        return variance;
    }

    /// <summary>The share of an offset's variance that can pass for a change, as its column is new to the tests.</summary>
    private double Unseen(Window window, int column)
    {
        double span = (double)window.Recent.Length + window.Reference.Length;
        return _seenCycles[column] >= span ? 0 : Math.Pow(Math.Min(1, (span - _seenCycles[column]) / window.Reference.Length), 2);
    }
}
