namespace Recond.Connectors.Payloads.Paths;

/// <summary>Remembers which of the senders on a topic each tag last came from.</summary>
internal sealed class Origins
{
    private readonly Dictionary<string, string> _originOfTag = [];
    private readonly Dictionary<string, HashSet<string>> _tagsOfOrigin = [];

    public IEnumerable<string> TagsOf(string origin) => _tagsOfOrigin.GetValueOrDefault(origin) ?? [];

    public void Note(string origin, ReadOnlySpan<(string Tag, Datum Datum)> readings)
    {
        foreach ((string tag, _) in readings)
        {
            if (_originOfTag.TryGetValue(tag, out string? former) && former == origin)
            {
                continue;
            }

            // An origin without tags is forgotten, so one that changes with every message takes no more memory.
            if (former is not null && _tagsOfOrigin[former].Remove(tag) && _tagsOfOrigin[former].Count == 0)
            {
                _tagsOfOrigin.Remove(former);
            }

            _originOfTag[tag] = origin;
            _tagsOfOrigin.TryAdd(origin, []);
            _tagsOfOrigin[origin].Add(tag);
        }
    }
}
