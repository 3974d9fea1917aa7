using Recond.Estimation.Methods;
using Recond.Models;
using Recond.Models.Files;
using Recond.Simulation.Studies;

namespace Recond.Tests.Studies;

/// <summary>Short ways to set a study up and run it.</summary>
internal static class Trials
{
    public static Study Of(UnitModel model, string errors, int count) =>
        new(new Experiment(model, ErrorModel.Parse(errors, new Place("errors"))), count);

    public static StudyResult By(this Study study, string method, double cutoff = 3.84) => study.Run(
        Method.Named(method).StartingFromLeastSquares(),
        new OutlierRule.Cutoff(cutoff),
        TestContext.Current.CancellationToken);

    /// <summary>Asserts that a score is within four of its standard errors of what theory says.</summary>
    public static void Is(this Score score, double expected) =>
        Support.Near.Equal(expected, score.Value, 4 * score.Error);
}
