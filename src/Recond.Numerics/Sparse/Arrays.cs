namespace Recond.Numerics.Sparse;

internal static class Arrays
{
    /// <summary>Makes room for so many items, with enough to spare that a workspace soon stops allocating.</summary>
    public static void Grow<T>(ref T[] array, int length)
    {
        if (array.Length < length)
        {
            Array.Resize(ref array, Math.Max(length + (length / 8), 2 * array.Length));
        }
    }
}
