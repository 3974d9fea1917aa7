using System.Text.Json;
using Recond.Connectors;
using Recond.Estimation.Cycles;
using Recond.Models;

namespace Recond.Journal;

/// <summary>
/// The journal in a state folder. A file is inspected through a read-only connection before it is opened for writing,
/// so that one which is damaged, foreign or newer stays as it is.
/// </summary>
internal sealed class JournalFile(string folder, JournalSettings settings, TimeProvider time) : IJournalStore
{
    /// <summary>Beyond as many as came, so that a lowered limit is met by degrees and holds up no event.</summary>
    private const int MostBlocksPruned = 256;

    private const string UsedBytes =
        "SELECT (page_count - freelist_count) * page_size FROM pragma_page_count, pragma_freelist_count, "
        + "pragma_page_size";

    private static readonly TimeSpan LeastJump = TimeSpan.FromMinutes(1);

    private readonly string _path = Database.PathIn(folder);
    private readonly Dictionary<string, (UnitModel Model, long Id)> _layouts = [];
    private (string Message, DateTime Modified)? _damage;
    private ClockMark _believed = ClockMark.Now(time);
    private (TimeSpan Size, long Timestamp) _lastJump;
    private IDisposable? _lock;
    private Database? _database;
    private bool _isCaughtUp;

    public bool IsOpen => _database is not null;

    public (Dictionary<string, UnitMemory> Units, long LastId) Recall() => Attempt(() =>
    {
        try
        {
            _lock ??= FolderLock.Take(folder);
        }
        catch (Exception e) when (e is UnauthorizedAccessException or (IOException and not JournalException))
        {
            // What cannot be written may still be read. The first write will report it.
        }

        (Dictionary<string, UnitMemory>, long) found = Inspect();
        _isCaughtUp = true;
        return found;
    });

    public void Write(Changes batch) => Attempt(() =>
    {
        if (IsOpen && !File.Exists(_path))
        {
            throw new FileNotFoundException("it has been removed");
        }

        Database database = _database ?? Open();
        database.Run("BEGIN IMMEDIATE");
        if (!_isCaughtUp)
        {
            // This run began without them, and has published newer word. Sent now, they would undo it.
            database.Run("UPDATE events SET delivery = 'none' WHERE delivery = 'waiting'");
        }

        WriteAlarms(database, batch);
        WriteResults(database, batch.Results);
        database.Run("COMMIT");
        return _isCaughtUp = true;
    });

    public void Dispose()
    {
        _database?.Dispose();
        _lock?.Dispose();
    }

    private static (Dictionary<string, UnitMemory>, long) Read(Database database)
    {
        ILookup<string, EventRecord> Events(string condition) => database
            .Rows($"SELECT * FROM events WHERE {condition} ORDER BY id", Rows.Event)
            .ToLookup(record => record.Unit);

        ILookup<string, EventRecord> standing = Events("id IN (SELECT event FROM standing)");
        ILookup<string, EventRecord> waiting = Events("delivery = 'waiting'");
        Dictionary<string, UnitMemory> units = database
            .Rows("SELECT unit, state FROM states", row => (Name: row.GetString(0), Json: row.GetString(1)))
            .ToDictionary(
                unit => unit.Name,
                unit => new UnitMemory(
                    UnitState.FromJson(unit.Json), [.. standing[unit.Name]], [.. waiting[unit.Name]]));
        return (units, Math.Max(
            database.Number("SELECT max(id) FROM events"), database.Number("SELECT max(id) FROM actions")));
    }

    private static void WriteAlarms(Database database, Changes batch)
    {
        foreach (EventRecord record in batch.Events.Concat(batch.Standing))
        {
            database.Insert(record);
        }

        foreach ((long id, ActionRecord record) in batch.Actions)
        {
            database.Insert(id, record);
        }

        foreach (long id in batch.Confirmed)
        {
            database.Run("UPDATE events SET delivery = 'confirmed' WHERE id = ?1", id);
        }

        foreach ((string unit, UnitState state) in batch.States)
        {
            database.Run("REPLACE INTO states VALUES (?1, ?2)", unit, state.ToJson());
            database.Run("DELETE FROM standing WHERE unit = ?1", unit);
        }

        foreach ((string unit, var last, _) in batch.Standing)
        {
            database.Run("INSERT INTO standing VALUES (?1, ?2, ?3)", unit, last.Alarm.Id, last.Id);
        }
    }

    private void WriteResults(Database database, IReadOnlyList<ResultBlock> blocks)
    {
        foreach (ResultBlock block in blocks)
        {
            (byte[] times, byte[] points) = block.Pack();
            database.Run(
                "INSERT INTO results VALUES (NULL, ?1, ?2, ?3, ?4, ?5)",
                LayoutOf(database, block.Model), block.First, block.Last, times, points);
        }

        int most = blocks.Count + MostBlocksPruned;
        database.Run(
            "DELETE FROM results WHERE id IN (SELECT id FROM results WHERE last < ?1 LIMIT ?2)",
            BelievedTime() - settings.Retention, most);
        for (int k = 0; k < most && database.Number(UsedBytes) > settings.MostBytes; k++)
        {
            database.Run("DELETE FROM results WHERE id = (SELECT min(id) FROM results)");
        }
    }

    /// <summary>A clock that is set forward makes no result older, so it is believed once they are that old.</summary>
    private DateTimeOffset BelievedTime()
    {
        var now = ClockMark.Now(time);
        TimeSpan jump = now.JumpSince(_believed, time);
        _lastJump = jump - _lastJump.Size < LeastJump ? _lastJump : (jump, now.Timestamp);
        if (jump >= LeastJump && time.GetElapsedTime(_lastJump.Timestamp) <= settings.Retention)
        {
            return now.Time - jump;
        }

        (_believed, _lastJump) = (now, default);
        return now.Time;
    }

    private long LayoutOf(Database database, UnitModel model)
    {
        if (_layouts.TryGetValue(model.Name, out var known) && ReferenceEquals(known.Model, model))
        {
            return known.Id;
        }

        string names = JsonSerializer.Serialize(model.Variables.Select(variable => variable.Name));
        long id = database.Number("SELECT id FROM layouts WHERE unit = ?1 AND variables = ?2", model.Name, names);
        id = id > 0 ? id : database.Number("INSERT INTO layouts VALUES (NULL, ?1, ?2) RETURNING id", model.Name, names);
        _layouts[model.Name] = (model, id);
        return id;
    }

    private Database Open()
    {
        _lock ??= FolderLock.Take(folder);
        Directory.CreateDirectory(folder);
        Inspect();
        (_database, _damage) = (Database.ForWriting(_path), null);
        _database.Run("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA journal_size_limit = 16777216");
        if (_database.Version == 0)
        {
            Schema.Create(_database);
        }

        return _database;
    }

    /// <summary>Checks the file and reads it, without changing it.</summary>
    private (Dictionary<string, UnitMemory>, long) Inspect()
    {
        if (new FileInfo(_path) is not { Exists: true, Length: > 0 } file)
        {
            return ([], 0);
        }

        if (_damage is { } known && known.Modified == file.LastWriteTimeUtc)
        {
            throw new JournalException(JournalFault.Damaged, known.Message);
        }

        using var database = Database.ForReading(_path);
        if (!Schema.IsIn(database, _path))
        {
            return ([], 0);
        }

        Schema.Check(database, _path, isThorough: _damage is not null);
        return Read(database);
    }

    private T Attempt<T>(Func<T> work)
    {
        try
        {
            return JournalException.Guard(_path, work);
        }
        catch (JournalException e)
        {
            _database?.Abandon();
            _database = null;
            _layouts.Clear();
            _damage = e.Fault == JournalFault.Damaged ? (e.Message, File.GetLastWriteTimeUtc(_path)) : _damage;
            throw;
        }
    }
}
