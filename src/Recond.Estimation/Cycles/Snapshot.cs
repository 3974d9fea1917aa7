namespace Recond.Estimation.Cycles;

/// <summary>The input of one cycle. A unit keeps no reference to it, so the caller may refill and reuse it.</summary>
public sealed class Snapshot(int variables)
{
    public DateTimeOffset Time { get; set; }

    /// <summary>One for each of the model's variables, in its order. Those without a meter are ignored.</summary>
    public Sample[] Samples { get; } = new Sample[variables];
}
