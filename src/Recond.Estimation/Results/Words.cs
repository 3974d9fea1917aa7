using System.Text.Json;

namespace Recond.Estimation.Results;

/// <summary>Enum members as documents, topics and tables spell them: <c>WarmingUp</c> is <c>warming-up</c>.</summary>
public static class Words
{
    public static string Word<T>(this T member)
        where T : struct, Enum => Vocabulary<T>.ByMember[member];

    private static class Vocabulary<T>
        where T : struct, Enum
    {
        public static readonly Dictionary<T, string> ByMember = Enum.GetValues<T>()
            .ToDictionary(member => member, member => JsonNamingPolicy.KebabCaseLower.ConvertName(member.ToString()));
    }
}
