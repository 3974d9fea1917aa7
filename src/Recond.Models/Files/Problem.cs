namespace Recond.Models.Files;

/// <summary>A mistake in a user's file. The message gives the cause and the remedy.</summary>
public sealed record Problem(Place Place, string Message)
{
    public override string ToString() => $"{Place}: {Message}";
}
