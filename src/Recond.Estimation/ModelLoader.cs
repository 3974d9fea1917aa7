using Recond.Estimation.Checking;
using Recond.Estimation.Filters;
using Recond.Estimation.Methods;
using Recond.Models;
using Recond.Models.Files;
using Recond.Models.Reading;

namespace Recond.Estimation;

/// <summary>
/// Reads a model file, and checks what only numbers can show: that its parts do not contradict each other.
/// </summary>
public static class ModelLoader
{
    /// <exception cref="BadInputException">The file is wrong.</exception>
    public static UnitModel Load(string path) => OrThrow(problems => Load(path, problems));

    /// <summary>The model; null, with its problems added, if the file is wrong.</summary>
    public static UnitModel? Load(string path, Problems problems) => Read(YamlFile.Load(path, problems), problems);

    /// <summary>Reads a model from text, which messages call by the path given.</summary>
    /// <exception cref="BadInputException">The text is wrong.</exception>
    public static UnitModel Parse(string text, string path) =>
        OrThrow(problems => Read(YamlFile.Parse(text, path, problems), problems));

    /// <summary>As <see cref="Load(string, Problems)"/>, for a file that is already parsed.</summary>
    public static UnitModel? Read(Setting? root, Problems problems)
    {
        if (root is null)
        {
            return null;
        }

        int before = problems.Count;
        UnitModel model = ModelReader.Read(root, Method.Names);
        if (model.Dynamics is null)
        {
            Consistency.Check(model, problems);
        }
        else if (problems.Count == before && ProcessModel.FaultAtNominal(model) is var (place, fault))
        {
            problems.Add(place, fault);
        }

        return problems.Count == before ? model : null;
    }

    private static UnitModel OrThrow(Func<Problems, UnitModel?> read)
    {
        var problems = new Problems();
        UnitModel? model = read(problems);
        problems.ThrowIfAny();
        return model!;
    }
}
