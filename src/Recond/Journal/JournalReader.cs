using Microsoft.Data.Sqlite;

namespace Recond.Journal;

/// <summary>
/// Reads a state folder's journal, from any thread or process, and never holds up the writer. Each call blocks, and
/// fails with a <see cref="JournalException"/>. A journal that does not exist yet is empty.
/// </summary>
internal sealed class JournalReader(string folder)
{
    private const string OfAlarm = "(?5 IS NULL OR alarm = ?5)";
    private const string OfTarget = "(?5 IS NULL OR target = ?5)";

    public string Path { get; } = Database.PathIn(folder);

    /// <summary>Oldest first.</summary>
    public IReadOnlyList<EventRecord> Events(JournalQuery query) => Select("events", OfAlarm, query, Rows.Event);

    /// <summary>The last event of each alarm that stands.</summary>
    public IReadOnlyList<EventRecord> Standing(JournalQuery query) =>
        Select("events", $"{OfAlarm} AND id IN (SELECT event FROM standing)", query, Rows.Event);

    /// <summary>Oldest first, and with those that were refused.</summary>
    public IReadOnlyList<ActionRecord> Actions(JournalQuery query) => Select("actions", OfTarget, query, Rows.Action);

    /// <summary>The units that have left any trace.</summary>
    public IReadOnlyList<string> Units() => Read(database =>
        database.Rows("SELECT unit FROM states UNION SELECT unit FROM layouts", row => row.GetString(0)));

    /// <summary>A variable's points in order of time, through every edit of the model that kept its name.</summary>
    /// <param name="mostPoints">At least <see cref="Thinning.LeastPoints"/>.</param>
    public IReadOnlyList<TrendPoint> Trend(
        string unit, string variable, DateTimeOffset from, DateTimeOffset to, int mostPoints)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(mostPoints, Thinning.LeastPoints);
        return Read(database => Thinning.Thin(
            Points(database, unit, variable, from, to).Where(point => from <= point.Time && point.Time <= to),
            mostPoints));
    }

    private static IEnumerable<TrendPoint> Points(
        Database database, string unit, string variable, DateTimeOffset from, DateTimeOffset to) => database
        .Rows(
            "SELECT id, variables FROM layouts WHERE unit = ?1",
            row => (Id: row.GetInt64(0), Index: Array.IndexOf(Rows.Names(row, 1), variable)),
            unit)
        .Where(layout => layout.Index >= 0)
        .SelectMany(layout => database.Rows(
            """
            SELECT times, substr(points, 1 + ?1 * ?2 * length(times) / 8, ?2 * length(times) / 8) FROM results
            WHERE layout = ?3 AND last >= ?4 AND first <= ?5
            """,
            row => (Times: (byte[])row[0], Points: row[1] as byte[] ?? []),
            layout.Index, ResultBlock.PointBytes, layout.Id, from, to))
        .SelectMany(block => Enumerable.Range(0, block.Times.Length / sizeof(long))
            .Select(cycle => ResultBlock.Decode(block.Times, block.Points, cycle)));

    private List<T> Select<T>(string table, string condition, JournalQuery query, Func<SqliteDataReader, T> read) =>
        Read(database => database.Rows(
            $"""
            SELECT * FROM {table} WHERE {condition} AND {(query.Unit is null ? "?1 IS NULL" : "unit = ?1")}
            AND time BETWEEN ?2 AND ?3 ORDER BY id DESC LIMIT ?4
            """,
            read,
            query.Unit, query.From ?? DateTimeOffset.MinValue, query.To ?? DateTimeOffset.MaxValue, query.Newest ?? -1,
            query.Subject)
            .Reverse());

    private List<T> Read<T>(Func<Database, IEnumerable<T>> read) => JournalException.Guard<List<T>>(Path, () =>
    {
        using Database? database = File.Exists(Path) ? Database.ForReading(Path) : null;
        return database is not null && Schema.IsIn(database, Path) ? [.. read(database)] : [];
    });
}
