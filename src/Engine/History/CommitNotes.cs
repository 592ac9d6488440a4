using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Queries;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.History;

/// <summary>The numbers are stored.</summary>
internal enum NoteKind
{
    /// <summary>The commit's stored time only keeps the order. The ticks are what its clock said, or null if that was wrong.</summary>
    Reading = 1,

    /// <summary>The ticks that passed between the commit before and this one, if they were many.</summary>
    Pause = 2,

    /// <summary>The text names a table that was altered or removed in this commit, or before the next.</summary>
    Altered = 3,

    /// <summary>The commit is a repair. The text has the ids of the tables that may have lost records, with spaces between them.</summary>
    Loss = 4,
}

internal sealed record CommitNote(long Commit, NoteKind Kind, long? Ticks = null, string? Text = null);

/// <summary>
/// What is known of a few commits beyond their rows in the log. It is a table of its own, so that releases which know nothing of it
/// read and write the history as before.
/// </summary>
internal sealed class CommitNotes(Table table)
{
    public const string Name = "RdbCommitNotes";
    private const int CommitColumn = 1;
    private const int KindColumn = 2;

    public static Column[] Columns =>
        InternalTables.Columns(("Commit", DataType.Long), ("Kind", DataType.Int), ("Ticks", DataType.Long), ("Text", DataType.String));

    /// <summary>Null for a history that an earlier release began, until a note is needed.</summary>
    public static CommitNotes? Find(ISession session) => session.OpenInternal(Name) is { } table ? new(table) : null;

    public static CommitNotes FindOrCreate(IWriteSession session) =>
        Find(session)
        ?? new(
            session.CreateInternal(
                Name,
                Columns,
                new IndexDefinition("PK_Kind_Commit", IndexKind.PrimaryKey, 0, [new(KindColumn, false), new(CommitColumn, false)])
            )
        );

    /// <summary>On a server, a command that only changes records may have neither the right nor its turn to make a table.</summary>
    public static CommitNotes? ForWriting(IWriteSession session) => session.IsRemote ? Find(session) : FindOrCreate(session);

    /// <summary>In the order of their commits.</summary>
    public List<CommitNote> Of(NoteKind kind, CommitRange range) =>
        [.. table.Rows(new(Matching(kind, range))).Select(FromRow).OrderBy(note => note.Commit)];

    public void Put(IWriteSession session, CommitNote note) =>
        session.Replace(table, Matching(note.Kind, new(note.Commit, note.Commit)), [note.Commit, (int)note.Kind, note.Ticks, note.Text]);

    public void Remove(IWriteSession session, NoteKind kind, CommitRange range) => session.Replace(table, Matching(kind, range));

    public void RemoveBefore(IWriteSession session, long commit) =>
        session.Replace(table, InternalTables.Where(CommitColumn, Relation.Less, commit));

    private static Filter Matching(NoteKind kind, CommitRange range) =>
        Filter.AllOf([InternalTables.Where(KindColumn, Relation.Equal, (int)kind), range.FilterOn(CommitColumn)]);

    private static CommitNote FromRow(object?[] row) =>
        row is [long commit, int kind, null or (long and >= 0), null or string] && ValueCodec.IsTime((long?)row[2] ?? 0)
            ? new(commit, (NoteKind)kind, (long?)row[2], (string?)row[3])
            : throw InternalTables.Damage($"a row of {Name} makes no sense");
}
