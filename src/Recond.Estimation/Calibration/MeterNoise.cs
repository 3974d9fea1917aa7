namespace Recond.Estimation.Calibration;

/// <summary>What history says of one meter. A figure that it cannot give is NaN.</summary>
/// <param name="Correlation">Of its noise from one reading to the next.</param>
/// <param name="SpikeShare">Of its readings.</param>
/// <param name="Notes">Each a clause.</param>
public sealed record MeterNoise(
    int Variable, long Count, double Sigma, double Correlation, double SpikeShare, IReadOnlyList<string> Notes);
