using Recond.Estimation.Results;
using Recond.Models;
using static System.Buffers.Binary.BinaryPrimitives;

namespace Recond.Journal;

/// <summary>
/// Some cycles of one unit, which make one row. A point is three little-endian floats (reading, value, sigma) and a
/// byte of quality and outlier flag. Each variable's points lie together, so a trend takes one slice of the blob.
/// </summary>
internal sealed class ResultBlock(UnitModel model)
{
    public const int PointBytes = 13;

    private const byte OutlierBit = 0x80;

    private readonly List<(DateTimeOffset Time, byte[] Points)> _cycles = [];

    public UnitModel Model { get; } = model;

    public int Count => _cycles.Count;

    public int Bytes => Count * Model.Variables.Count * PointBytes;

    public DateTimeOffset First => _cycles.Min(cycle => cycle.Time);

    public DateTimeOffset Last => _cycles.Max(cycle => cycle.Time);

    public static byte[] Encode(CycleResult result)
    {
        byte[] points = new byte[result.Variables.Count * PointBytes];
        for (int j = 0; j < result.Variables.Count; j++)
        {
            VariableResult found = result.Variables[j];
            Span<byte> point = points.AsSpan(j * PointBytes);
            WriteSingleLittleEndian(point, (float)found.Reading);
            WriteSingleLittleEndian(point[4..], (float)found.Value);
            WriteSingleLittleEndian(point[8..], (float)found.Sigma);
            point[12] = (byte)found.Quality;
        }

        foreach (Outlier outlier in result.Outliers.Where(outlier => outlier.Time == result.Time))
        {
            points[(outlier.Variable * PointBytes) + 12] |= OutlierBit;
        }

        return points;
    }

    /// <param name="points">One variable's slice.</param>
    public static TrendPoint Decode(byte[] times, byte[] points, int cycle)
    {
        ReadOnlySpan<byte> point = points.AsSpan(cycle * PointBytes, PointBytes);
        return new TrendPoint(
            Schema.Time(ReadInt64LittleEndian(times.AsSpan(cycle * sizeof(long)))),
            ReadSingleLittleEndian(point),
            ReadSingleLittleEndian(point[4..]),
            ReadSingleLittleEndian(point[8..]),
            (Quality)(point[12] & ~OutlierBit),
            (point[12] & OutlierBit) != 0);
    }

    public void Add(DateTimeOffset time, byte[] points) => _cycles.Add((time, points));

    public (byte[] Times, byte[] Points) Pack()
    {
        (byte[] times, byte[] points) = (new byte[Count * sizeof(long)], new byte[Bytes]);
        foreach ((int k, (DateTimeOffset time, byte[] cycle)) in _cycles.Index())
        {
            WriteInt64LittleEndian(times.AsSpan(k * sizeof(long)), (time - DateTimeOffset.UnixEpoch).Ticks);
            for (int j = 0; j < Model.Variables.Count; j++)
            {
                cycle.AsSpan(j * PointBytes, PointBytes).CopyTo(points.AsSpan(((j * Count) + k) * PointBytes));
            }
        }

        return (times, points);
    }
}
