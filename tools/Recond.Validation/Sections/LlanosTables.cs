using Recond.Estimation.Methods;
using Recond.Models;
using Recond.Models.Files;
using Recond.Simulation.Studies;

namespace Recond.Validation.Sections;

/// <summary>
/// One benchmark of Llanos, Sanchez and Maronna (2015). Each array has a figure for each of its methods.
/// </summary>
internal sealed record LlanosTables(string Example, double[] Cutoffs, LlanosTables.Row[] Rows)
{
    private const int Trials = 10_000;
    private const double MseTolerance = 0.04;
    private const double OpTolerance = 0.02;

    private static readonly Method[] Methods = [.. ((string[])["sim", "som", "correntropy", "qwls", "welsch"])
        .Select(name => Method.Named(name).StartingFromLeastSquares())];

    public void Write(TextWriter output)
    {
        UnitModel model = Examples.Load(Example) with { Horizon = 10 };
        Study StudyOf(string errors) =>
            new(new Experiment(model, ErrorModel.Parse(errors, new Place(Example))), Trials);
        StudyResult[][] results = [.. Rows.Select(row => StudyOf(row.Errors)).Select(study => Methods
            .Select((method, m) => study.Run(method, new OutlierRule.Cutoff(Cutoffs[m])))
            .ToArray())];

        void WriteTable(string title, Func<Row, double[]> published, Func<double, StudyResult, string> cell) =>
            output.WriteTable(Headers(title), Rows.Zip(results)
                .Where(pair => published(pair.First) is not [])
                .Select(pair => (string[])[$"`{pair.First.Errors}`", .. published(pair.First).Zip(pair.Second, cell)]));

        WriteTable("100 MSE", row => row.Mse, (paper, result) =>
            Cell(paper, 100 * result.Mse.Value, MseTolerance * paper, decimals: 2));
        WriteTable("OP", row => row.Op, (paper, result) => Cell(paper, result.Op.Value, OpTolerance, decimals: 3));
        WriteTable("AVTI", row => row.Avti, (paper, result) => Markdown.Beside(paper, result.Avti.Value, 3));
        Study normal = StudyOf("normal");
        IEnumerable<string> tuned =
            Cutoffs.Zip(Methods, (paper, method) => Markdown.Beside(paper, normal.Tune(method).Rule.Sigmas, 3));
        output.WriteTable(Headers("Cutoff"), [["for AVTI 0.05", .. tuned]]);

        StudyResult[] all = [.. results.SelectMany(row => row)];
        string Largest(Func<StudyResult, double> error, int decimals) => Markdown.Fixed(all.Max(error), decimals);
        output.WriteLine($"Largest standard errors: {Largest(r => 100 * r.Mse.Error / r.Mse.Value, 1)} % of MSE, "
            + $"{Largest(r => r.Op.Error, 3)} in OP, {Largest(r => r.Avti.Error, 3)} in AVTI. "
            + $"Trials without a solution: {all.Sum(r => r.Failures.Count)} of {all.Length * Trials:N0}.");
    }

    private static string[] Headers(string title) => [title, .. Methods.Select(method => $"`{method.Name}`")];

    private static string Cell(double paper, double measured, double tolerance, int decimals) =>
        Math.Abs(measured - paper) <= tolerance
            ? Markdown.Beside(paper, measured, decimals)
            : $"**{Markdown.Beside(paper, measured, decimals)}**";

    /// <param name="Op">Empty where there are no gross errors.</param>
    /// <param name="Mse">Times 100, as printed.</param>
    internal sealed record Row(string Errors, double[] Avti, double[] Op, double[] Mse);
}
