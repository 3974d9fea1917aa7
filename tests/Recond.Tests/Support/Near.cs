namespace Recond.Tests.Support;

internal static class Near
{
    /// <summary>Asserts that two numbers agree, or that both are NaN, and says which number it was if not.</summary>
    public static void Equal(double expected, double actual, double tolerance, string what = "") => Assert.True(
        Math.Abs(expected - actual) <= tolerance || (double.IsNaN(expected) && double.IsNaN(actual)),
        $"{what}: expected {expected:R} within {tolerance:G3}, but it is {actual:R}");
}
