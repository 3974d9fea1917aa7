using MathNet.Numerics.LinearAlgebra;
using Recond.Estimation.Cycles;
using Recond.Models;
using Recond.Tests.Support;

namespace Recond.Tests.Filters;

/// <summary>
/// Two tanks in series, discretised and filtered by the textbook with MathNet, sharing nothing with the product. Its
/// variables are a, b, the input u, and the sensors ya and yb.
/// </summary>
internal sealed class LinearPlant
{
    private readonly Random _random;

    public LinearPlant(int seed, double step = 1)
    {
        _random = new Random(seed);

        // Van Loan's block exponential for the noise, and another block for the input.
        Matrix<double> a = Of(new[,] { { -0.2, 0 }, { 0.2, -0.05 } });
        Matrix<double> noise = Exp(step * Matrix<double>.Build.DenseOfMatrixArray(
            new[,] { { -a, Of(new[,] { { 0.01, 0 }, { 0, 0.0025 } }) }, { 0 * a, a.Transpose() } }));
        Transition = noise.SubMatrix(2, 2, 2, 2).Transpose();
        Noise = Transition * noise.SubMatrix(0, 2, 2, 2);
        Gain = Exp(step * Of(new[,] { { -0.2, 0, 0.4 }, { 0.2, -0.05, 0 }, { 0, 0, 0 } })).Column(2, 0, 2);
    }

    public static Matrix<double> Sensors { get; } = Of(new[,] { { 1, 0 }, { 0.5, 2 } });

    public static Matrix<double> SensorNoise { get; } = Of(new[,] { { 0.09, 0 }, { 0, 0.25 } });

    public Matrix<double> Transition { get; }

    public Matrix<double> Noise { get; }

    public Vector<double> Gain { get; }

    public Vector<double> Truth { get; set; } = Vector<double>.Build.Dense([2, 8]);

    public static UnitModel Model(string method, string delay = "0s") => Plants.Parse($$"""
        name: tanks
        method: {{method}}
        inputs:
          u: { nominal: 1 }
        states:
          a: { derivative: 0.4*u - 0.2*a, nominal: 2, spread: 1, noise: 0.1 }
          b: { derivative: 0.2*a - 0.05*b, nominal: 8, spread: 2, noise: 0.05 }
        outputs:
          ya: { formula: a, sigma: 0.3 }
          yb: { formula: 0.5*a + 2*b, sigma: 0.5, delay: {{delay}} }
        """);

    public static Matrix<double> Of(double[,] cells) => Matrix<double>.Build.DenseOfArray(cells);

    /// <summary>Reads the sensors, and then moves on under an input.</summary>
    public Snapshot Step(double seconds, double u)
    {
        Vector<double> y = (Sensors * Truth) + Draw(SensorNoise);
        Truth = (Transition * Truth) + (u * Gain) + Draw(Noise);
        var snapshot = new Snapshot(5) { Time = Plants.Start.AddSeconds(seconds) };
        Sample[] samples = [default, default, Sample.Fresh(u), Sample.Fresh(y[0]), Sample.Fresh(y[1])];
        samples.CopyTo(snapshot.Samples, 0);
        return snapshot;
    }

    private static Matrix<double> Exp(Matrix<double> a)
    {
        Matrix<double> term = Matrix<double>.Build.DenseIdentity(a.RowCount);
        return term + Enumerable.Range(1, 60).Select(k => term = term * a / k).Aggregate((sum, next) => sum + next);
    }

    private Vector<double> Draw(Matrix<double> covariance) =>
        ((covariance + covariance.Transpose()) / 2).Cholesky().Factor * Vector<double>.Build.Dense(
            2, _ => _random.Normal());
}
