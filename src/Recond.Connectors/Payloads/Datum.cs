using Recond.Estimation.Cycles;

namespace Recond.Connectors.Payloads;

/// <summary>What a payload says of one tag: a number, or why there is none.</summary>
/// <param name="Fault">Null for a good reading; else a clause such as "the payload is empty".</param>
internal readonly record struct Datum(double Value, DateTimeOffset? Date, string? Fault)
{
    public static Datum Bad(string fault) => new(double.NaN, null, fault);

    public static Datum Of(double value, DateTimeOffset? date) => Math.Abs(value) < Sample.LargestValue
        ? new Datum(value, date, null)
        : Bad("the value is NaN, infinite or too large for any instrument");
}
