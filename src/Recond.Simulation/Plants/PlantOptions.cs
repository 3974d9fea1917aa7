namespace Recond.Simulation.Plants;

/// <summary>How a healthy simulated plant moves and its meters err. By default it is just as the model says.</summary>
public sealed record PlantOptions
{
    public int Seed { get; init; } = 1;

    /// <summary>Each meter has a fixed offset of up to this many sigmas, besides that from its accuracy.</summary>
    public double LargestOffset { get; init; }

    /// <summary>The lag-1 correlation of the noise, from 0 to below 1. It leaves the noise's size as it is.</summary>
    public double Correlation { get; init; }

    /// <summary>It takes the place of the random noise of the meters that it has, and shakes the states.</summary>
    public NoiseRecording? Recording { get; init; }

    /// <summary>A dynamic plant's states wander by this multiple of the noise that the model gives them.</summary>
    public double ProcessNoise { get; init; }

    /// <summary>The share of readings that are spikes.</summary>
    public double SpikeRate { get; init; }

    /// <summary>K: a spike is this many sigmas, up or down, on top of the noise.</summary>
    public double SpikeSize { get; init; } = 10;

    /// <summary>The load steps and ramps at random within this share of its level, up and down.</summary>
    public double LoadSwing { get; init; }

    /// <summary>The mean number of cycles from one random change of load to the next.</summary>
    public int LoadInterval { get; init; } = 300;
}
