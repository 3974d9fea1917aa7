using System.Text.Json;
using Microsoft.Data.Sqlite;
using static SQLitePCL.raw;

namespace Recond.Journal;

internal enum JournalFault
{
    /// <summary>The disk is full, read-only or away. That may pass.</summary>
    Unavailable,
    Damaged,

    /// <summary>It belongs to another daemon, or to a newer version.</summary>
    NotOurs,
}

/// <summary>The journal cannot be used. The message is a clause that gives place, cause and remedy.</summary>
internal sealed class JournalException(JournalFault fault, string message, Exception? cause = null)
    : IOException(message, cause)
{
    public JournalFault Fault { get; } = fault;

    public static JournalException Damaged(string path, string how, Exception? cause = null) => new(
        JournalFault.Damaged,
        $"{path} is damaged ({how}); move it and its -wal and -shm files away, and a new one is begun",
        cause);

    /// <summary>Does work on the journal, and turns all that a bad disk or file can cause into this.</summary>
    public static T Guard<T>(string path, Func<T> work)
    {
        try
        {
            return work();
        }
        catch (Exception e) when (e is JsonException or FormatException or ArgumentException or InvalidDataException
            or SqliteException { SqliteErrorCode: SQLITE_CORRUPT or SQLITE_NOTADB or SQLITE_ERROR })
        {
            throw Damaged(path, e.Message.TrimEnd('.'), e);
        }
        catch (Exception e)
            when (e is SqliteException or UnauthorizedAccessException or (IOException and not JournalException))
        {
            string remedy = "see that its disk has room and that this user may write there";
            throw new JournalException(
                JournalFault.Unavailable, $"{path} cannot be used ({e.Message.TrimEnd('.')}); {remedy}", e);
        }
    }
}
