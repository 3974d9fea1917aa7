namespace Recond.Models.Files;

/// <summary>The user's files or arguments are wrong. Commands print the problems and exit with 2.</summary>
public sealed class BadInputException(IReadOnlyList<Problem> problems) : Exception(string.Join('\n', problems))
{
    public BadInputException(Place place, string message)
        : this([new Problem(place, message)])
    {
    }

    public IReadOnlyList<Problem> Problems { get; } = problems;
}
