using System.Globalization;

namespace Recond.Validation;

internal static class Markdown
{
    /// <summary>Writes a table, and the blank line that ends it.</summary>
    public static void WriteTable(this TextWriter output, string[] headers, IEnumerable<string[]> rows)
    {
        foreach (string[] row in rows.Prepend([.. headers.Select(_ => "---")]).Prepend(headers))
        {
            output.WriteLine($"| {string.Join(" | ", row)} |");
        }

        output.WriteLine();
    }

    /// <summary>A dash for a number that does not exist.</summary>
    public static string Fixed(double value, int decimals) =>
        double.IsFinite(value) ? value.ToString($"F{decimals}", CultureInfo.InvariantCulture) : "-";

    public static string Beside(double published, double measured, int decimals) =>
        $"{Fixed(published, decimals)} / {Fixed(measured, decimals)}";
}
