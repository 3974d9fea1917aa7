using Recond.Connectors.Files.Cells;
using Recond.Connectors.Files.Sheets;
using Recond.Models;
using Recond.Models.Files;

namespace Recond.Connectors.Files;

/// <summary>The tags that the rows of a long file name, and the meter that each stands for.</summary>
internal sealed class LongTags(UnitModel model, Layout layout, TagIndex index, Remarks remarks)
{
    private const int MostStrangers = 10_000;

    private readonly Dictionary<string, (int Meter, int Rank)> _known = [];
    private readonly Dictionary<int, (int Rank, Row First, Row? Twin)> _best = [];

    public IEnumerable<int> Meters => _best.Keys;

    public IEnumerable<string> Strangers => _known.Where(tag => tag.Value.Meter < 0).Select(tag => tag.Key);

    /// <summary>-1 if it is of none. "FI101 (SP)" is not FI101's in a file that has FI101 itself.</summary>
    public int MeterOf(Row row)
    {
        if (!_known.TryGetValue(row[layout.Tag], out (int Meter, int Rank) tag))
        {
            tag = Meet(row);
            _ = _known.Count < MostStrangers + model.Variables.Count && _known.TryAdd(row[layout.Tag], tag);
        }

        return tag.Meter >= 0 && tag.Rank == _best[tag.Meter].Rank ? tag.Meter : -1;
    }

    /// <exception cref="BadInputException">Two tags fit one meter equally well.</exception>
    public void Check(string path)
    {
        foreach ((int meter, (_, Row first, Row? twin)) in _best)
        {
            string? unit = layout.Unit >= 0 ? first[layout.Unit] : index.Find(first[layout.Tag])?.Unit;
            Coverage.CheckUnit(model.Variables[meter], unit, first.Line, remarks);
            if (twin is { } other)
            {
                throw Coverage.Twins(new Place(path, other.Line), first[layout.Tag], other[layout.Tag]);
            }
        }
    }

    private (int Meter, int Rank) Meet(Row row)
    {
        if (index.Find(row[layout.Tag]) is not var (meter, looseness, _))
        {
            return (-1, 0);
        }

        int rank = TagIndex.IgnoringCase(looseness);
        if (!_best.TryGetValue(meter, out var best) || rank < best.Rank)
        {
            _best[meter] = (rank, row, null);
        }
        else if (rank == best.Rank && Labels.Fold(row[layout.Tag]) != Labels.Fold(best.First[layout.Tag]))
        {
            _best[meter] = best with { Twin = row };
        }

        return (meter, rank);
    }
}
