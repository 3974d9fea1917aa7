using Recond.Models;
using Recond.Simulation.Moving.Flows;
using Recond.Simulation.Plants;

namespace Recond.Simulation.Moving.Instruments;

/// <summary>All tags of a plant, from the true values to what its historian hands out.</summary>
internal sealed class InstrumentRack
{
    private readonly Channel[] _channels;
    private readonly Switch[] _statusTags;

    public InstrumentRack(
        UnitModel model,
        IReadOnlyList<MeterTraits?> meters,
        FlowController?[] loops,
        MovingPlantOptions options,
        double longestGap,
        double tick)
    {
        int gap = (int)Math.Max(longestGap / tick, 1);
        _channels = [.. meters.Select((traits, j) => traits is null ? null : Wire(traits, j)).OfType<Channel>()];
        _statusTags = [.. model.Switches.Where(equipment => equipment.Source == equipment.Variable)];
        TicksAhead = Array.Exists(_channels, channel => channel.Door is not null) ? gap : 0;

        Channel Wire(MeterTraits traits, int j) => new(
            j,
            new Transmitter(model.Variables[j], j, traits, options, tick),
            loops[j],
            traits.Compression == Compression.Deadband ? new DeadbandFilter(traits.Deadband, gap) : null,
            traits.Compression == Compression.SwingingDoor ? new SwingingDoor(traits.Deadband, gap) : null);
    }

    /// <summary>How many more ticks must be scanned before a tick can be retrieved.</summary>
    public int TicksAhead { get; }

    public void Start(double[] truth)
    {
        foreach (Channel channel in _channels)
        {
            channel.Transmitter.Start(truth[channel.Variable]);
            channel.PassOn();
        }
    }

    /// <summary>Lets a tick pass.</summary>
    /// <param name="progress">The share of the cycle that has then passed.</param>
    public void Scan(double[] truth, UpsetsInForce upsets, double progress)
    {
        foreach (Channel channel in _channels)
        {
            int j = channel.Variable;
            channel.Transmitter.Scan(truth[j], upsets.FaultsOf(j) ?? MeterFaults.None, progress);
            channel.PassOn();
        }
    }

    /// <summary>Those of the last scan. The tags with a swinging door still need <see cref="Retrieve"/>.</summary>
    public double[] Readings(double[] truth)
    {
        double[] readings = new double[truth.Length];
        Array.Fill(readings, double.NaN);
        foreach (Channel channel in _channels)
        {
            readings[channel.Variable] = channel.Deadband?.Stored ?? channel.Transmitter.Reading;
        }

        foreach (Switch equipment in _statusTags)
        {
            readings[equipment.Variable] = StatusTag.Reading(equipment, isOn: truth[equipment.Variable] == 1);
        }

        return readings;
    }

    /// <summary>The truth of the last scan, delayed and damped as the meters have it.</summary>
    public double[] Shown(double[] truth)
    {
        double[] shown = [.. truth];
        foreach (Channel channel in _channels)
        {
            shown[channel.Variable] = channel.Transmitter.Shown;
        }

        return shown;
    }

    /// <summary>Puts what the swinging doors have kept of an earlier tick among its readings.</summary>
    public void Retrieve(long tick, double[] readings)
    {
        foreach (Channel channel in _channels)
        {
            if (channel.Door is { } door)
            {
                readings[channel.Variable] = door.At(tick);
            }
        }
    }

    /// <summary>A meter, and what its signal is wired to.</summary>
    private sealed record Channel(
        int Variable, Transmitter Transmitter, FlowController? Loop, DeadbandFilter? Deadband, SwingingDoor? Door)
    {
        public void PassOn()
        {
            Loop?.Correct(Transmitter.Error);
            Deadband?.Add(Transmitter.Reading);
            Door?.Add(Transmitter.Reading);
        }
    }
}
