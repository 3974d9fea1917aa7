namespace Recond.Models.Files;

/// <summary>Collects the mistakes in a set of files, so that the user sees them all at once.</summary>
public sealed class Problems
{
    private readonly List<Problem> _found = [];

    public int Count => _found.Count;

    public void Add(Place place, string message) => _found.Add(new Problem(place, message));

    /// <exception cref="BadInputException">There is at least one problem.</exception>
    public void ThrowIfAny()
    {
        if (_found.Count > 0)
        {
            throw new BadInputException([.. _found
                .Distinct()
                .GroupBy(problem => problem.Place.File)
                .SelectMany(file => file.OrderBy(problem => (problem.Place.Line, problem.Place.Column)))]);
        }
    }
}
