using Recond.Models;

namespace Recond.Estimation.Filters;

/// <summary>Makes a filter less sure of itself when the plant has done what its model did not foresee.</summary>
internal sealed class Fading(UnitModel model, KalmanFilter filter, TimeScales times)
{
    private const double MostWidening = 1e6;

    /// <summary>A state's variance is widened to at most so many times its first: twice its spread, squared.</summary>
    private const double WidestState = 4;

    private (double Time, int Repeats) _surprise = (double.NegativeInfinity, 0);

    /// <summary>A second surprise so soon means that correcting the states was not enough.</summary>
    private double SoonSeconds => Strain.MemoryOf(times) * times.CycleSeconds;

    /// <summary>Widens the covariance by a factor, so that the filter follows a sensor that has left it.</summary>
    public void Follow(double factor)
    {
        Widen(factor);
        FreeParameters();
    }

    /// <summary>If the filter has just followed what now looks like noise, it knows less than it thinks.</summary>
    public void Undo(double factor)
    {
        if (filter.Time - _surprise.Time < times.Patience * times.CycleSeconds)
        {
            Widen(factor);
        }
    }

    /// <summary>
    /// Scaling the whole covariance keeps its correlations, so the correction goes to the states and parameters that
    /// could have caused the surprise.
    /// </summary>
    private void Widen(double factor)
    {
        factor = Math.Clamp(factor, 1, MostWidening);
        Span<double> scales = stackalloc double[filter.Belief.Mean.Length];
        for (int i = 0; i < scales.Length; i++)
        {
            // No state becomes much less known than it was at the start.
            double widest = i < model.Dynamics!.States.Count
                ? WidestState * Math.Pow(model.Dynamics.States[i].Spread, 2)
                : double.MaxValue;
            scales[i] = Math.Sqrt(Math.Clamp(widest / filter.Belief.Covariance[i, i], 1, factor));
        }

        // The sensors' offsets are not widened at all.
        foreach (DelayLine line in filter.Lines.Where(line => line.Offset is not null))
        {
            scales[line.Offset!.Value] = 1;
        }

        for (int i = 0; i < scales.Length; i++)
        {
            for (int j = 0; j < scales.Length; j++)
            {
                filter.Belief.Covariance[i, j] *= scales[i] * scales[j];
            }
        }
    }

    /// <summary>
    /// A parameter that has jumped by many spreads would be approached in small steps, with the states wrong all the
    /// while. So each surprise that soon follows another frees the parameters further: by 4, 8, then 16 spreads.
    /// </summary>
    private void FreeParameters()
    {
        if (filter.Time == _surprise.Time)
        {
            return;
        }

        bool isSoon = filter.Time - _surprise.Time < SoonSeconds;
        _surprise = (filter.Time, isSoon ? Math.Min(_surprise.Repeats + 1, 3) : 0);
        if (!isSoon)
        {
            return;
        }

        foreach ((int i, State state) in model.Dynamics!.States.Index().Where(entry => entry.Item.IsParameter))
        {
            double variance = Math.Pow((2 << _surprise.Repeats) * state.Spread, 2);
            filter.Belief.Covariance[i, i] = Math.Max(filter.Belief.Covariance[i, i], variance);
        }
    }
}
