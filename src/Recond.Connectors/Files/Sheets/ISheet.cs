namespace Recond.Connectors.Files.Sheets;

/// <summary>One way to read a file as rows. It streams, and can be read again from the start.</summary>
internal interface ISheet
{
    /// <summary>Whether rows may leave out their empty last cells, so that their length says nothing.</summary>
    bool IsRagged { get; }

    /// <summary>The separator, where there is one.</summary>
    char? Separator { get; }

    /// <summary>In a workbook.</summary>
    string? Name => null;

    /// <param name="progress">Hears what share has been read, if that is known.</param>
    IEnumerable<Row> Rows(Action<double>? progress = null);
}
