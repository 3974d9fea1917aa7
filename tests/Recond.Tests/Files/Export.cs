using System.Globalization;
using System.Text;
using Recond.Connectors.Files;
using Recond.Estimation.Cycles;
using Recond.Models;
using Recond.Models.Files;
using Recond.Testing;
using Recond.Tests.Support;

namespace Recond.Tests.Files;

/// <summary>What the reader makes of a file.</summary>
/// <param name="Cycles">Each as "03-14 10:00:00 1200.5 -4.25". A held value is in brackets.</param>
internal sealed record Export(string[] Cycles, string[] Warnings)
{
    public const string Yaml = """
        name: drum
        cycle: 1min
        variables:
          feed: { sigma: 1, unit: t/h, tag: FI101 }
          T: { sigma: 1, unit: degC, tag: Kühler }
        """;

    private static readonly UnitModel Model = Plants.Parse(Yaml);

    public static Export Read(string text, ReadingsOptions? options = null) =>
        Read(Encoding.UTF8.GetBytes(text), options);

    public static Export Read(byte[] bytes, ReadingsOptions? options = null)
    {
        using var folder = new ScratchFolder();
        File.WriteAllBytes(folder.PathTo("export"), bytes);
        List<Problem> warnings = [];
        using var file = new ReadingsFile(folder.PathTo("export"), Model, options ?? new(), warnings.Add);
        return new Export(
            [.. file.Read().Select(Show)], [.. warnings.Select(warning => $"{warning.Place.Line}: {warning.Message}")]);
    }

    private static string Show(Snapshot snapshot) =>
        $"{snapshot.Time.UtcDateTime:MM-dd HH:mm:ss} {string.Join(' ', snapshot.Samples.Select(Show))}";

    private static string Show(Sample sample) => sample.State switch
    {
        SampleState.Fresh => sample.Value.ToString(CultureInfo.InvariantCulture),
        SampleState.Held => $"({sample.Value.ToString(CultureInfo.InvariantCulture)})",
        var state => state.ToString().ToLowerInvariant(),
    };
}
