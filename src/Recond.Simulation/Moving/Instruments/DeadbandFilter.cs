namespace Recond.Simulation.Moving.Instruments;

/// <summary>A historian that repeats its last stored value until a reading leaves the deadband around it.</summary>
/// <param name="longestGap">In ticks: it stores a value at least this often.</param>
internal sealed class DeadbandFilter(double deadband, int longestGap)
{
    private int _age;

    public double Stored { get; private set; } = double.NaN;

    public void Add(double reading)
    {
        // The loss of the reading, and its return, are stored as well.
        _age++;
        bool isInside = Math.Abs(reading - Stored) <= deadband;
        if (!isInside || _age >= longestGap)
        {
            Stored = reading;
            _age = 0;
        }
    }
}
