namespace Recond.Journal;

/// <summary>The disk, as the writer sees it. Calls may block, and fail with a <see cref="JournalException"/>.</summary>
internal interface IJournalStore : IDisposable
{
    /// <summary>If not, the next write may meet another file than the last, and must bring all states.</summary>
    bool IsOpen { get; }

    /// <summary>What earlier runs left, and the highest id that they gave out.</summary>
    (Dictionary<string, UnitMemory> Units, long LastId) Recall();

    /// <summary>Writes all of it or none, and returns when the disk has it.</summary>
    void Write(Changes batch);
}
