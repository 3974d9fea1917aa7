using Recond.Connectors.Files.Cells;
using Recond.Connectors.Files.Sheets;
using Recond.Estimation.Cycles;
using Recond.Models;

namespace Recond.Connectors.Files;

/// <summary>The second pass over a file: its cells as entries, in the file's order.</summary>
internal sealed class EntryReader(
    UnitModel model, Layout layout, Survey survey, ReadingsOptions options, Remarks remarks)
{
    private const int MostTextsPerMeter = 3;

    private readonly HashSet<(int Meter, string Text)> _texts = [];
    private readonly int[] _textCounts = new int[model.Variables.Count];

    /// <param name="isSparse">For each variable, whether an empty cell means "no news" and not "bad".</param>
    /// <param name="cycle">How far apart rows without a time are.</param>
    public IEnumerable<Entry> Read(bool[] isSparse, TimeSpan cycle, Action<double> progress)
    {
        bool isNewestFirst = survey.Pace.IsNewestFirst;
        var clocks = new Clockwork[model.Variables.Count];
        Array.Fill(clocks, new Clockwork(options.TimeZone, survey.DateOrder, isNewestFirst));
        long count = 0;
        foreach ((Row row, Moment? time) in new DataRows(layout, model).Read(remarks: null, progress))
        {
            int series = layout.IsLong ? survey.MeterOf(row) : 0;
            long turn = isNewestFirst ? -++count : ++count;
            if (series < 0)
            {
                continue;
            }

            long counted = DateTime.UnixEpoch.Ticks + (count * cycle.Ticks);
            if ((time is { } moment ? clocks[series].Ticks(moment) : counted) is not { } ticks)
            {
                string text = Remarks.Quote(layout.TimeOf(row));
                remarks.Add("malformed rows", row.Line, $"{text} is no date in this order, so the row is left out");
                continue;
            }

            yield return new Entry(ticks, turn, -1, 0);
            for (int k = 0; k < layout.Values.Count; k++)
            {
                ValueColumn column = layout.Values[k];
                int meter = layout.IsLong ? series : column.Variable;
                if (row[column.Index] != "" || layout.IsLong || !isSparse[meter])
                {
                    bool isGood = column.Quality < 0 || survey.Qualities.IsGood(row[column.Quality]);
                    yield return new Entry(
                        ticks, turn, meter, isGood ? ValueOf(row[column.Index], meter, row.Line) : double.NaN);
                }
            }
        }
    }

    private double ValueOf(string cell, int meter, long line)
    {
        double value = NumberText.Parse(cell, survey.DecimalMark);
        if (!double.IsNaN(value) || BadWords.Contains(cell))
        {
            return Math.Abs(value) < Sample.LargestValue ? value : double.NaN;
        }

        // "41.7 t/h" is a number only if that is the meter's unit.
        Variable variable = model.Variables[meter];
        for (int cut = Math.Min(cell.Length - 1, 32); cut > 0 && variable.Unit is { } unit && cell.Length < 64; cut--)
        {
            if (char.IsAsciiDigit(cell[cut - 1]) && Labels.SameUnit(cell[cut..], unit))
            {
                return NumberText.Parse(cell.AsSpan(0, cut), survey.DecimalMark);
            }
        }

        if (_textCounts[meter] < MostTextsPerMeter && _texts.Add((meter, cell)))
        {
            string others = ++_textCounts[meter] == MostTextsPerMeter ? "; no more of this tag's are listed" : "";
            remarks.Add(
                "cells that are not numbers",
                line,
                $"{Remarks.Quote(cell)} is not a number, so the reading is bad{others}",
                variable.Tag);
        }

        return double.NaN;
    }
}
