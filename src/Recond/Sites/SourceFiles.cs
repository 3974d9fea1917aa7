using Recond.Estimation;
using Recond.Models;
using Recond.Models.Files;

namespace Recond.Sites;

/// <summary>The files that one reading of a site looked at, be they right, wrong or missing.</summary>
internal sealed class SourceFiles
{
    private readonly Dictionary<string, FileVersion> _versions = [];
    private readonly Dictionary<FileVersion, UnitModel?> _models = [];
    private Dictionary<FileVersion, UnitModel?> _earlier = [];

    public IEnumerable<FileVersion> Versions => _versions.Values;

    /// <summary>For the next reading, which then parses only the models that have changed or were wrong.</summary>
    public SourceFiles Again() => new() { _earlier = _models.Count > 0 ? _models : _earlier };

    /// <summary>The file as it was when this reading first looked at it.</summary>
    public FileVersion Note(string path) =>
        _versions.TryGetValue(path, out FileVersion? known) ? known : _versions[path] = FileVersion.Of(path);

    /// <summary>Null if it is wrong. Its problems are added once, however many units name it.</summary>
    public UnitModel? ReadModel(FileVersion file, Problems problems)
    {
        if (!_models.TryGetValue(file, out UnitModel? model))
        {
            UnitModel? unchanged = file.Digest is null ? null : _earlier.GetValueOrDefault(file);
            _models[file] = model = unchanged ?? ModelLoader.Load(file.Path, problems);
        }

        return model;
    }
}
