using Recond.Estimation;
using Recond.Models;
using Recond.Testing;

namespace Recond.Validation;

internal static class Examples
{
    public static UnitModel Load(string name) => ModelLoader.Load(Repository.PathTo("config", name, "model.yaml"));
}
