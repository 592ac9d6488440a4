using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;

namespace PSRecordDb.Engine.History;

/// <summary>
/// Changes that make no commit of the history: those to definitions, and to tables that keep none. Whoever undoes the last commit may
/// have meant one of these.
/// </summary>
internal static class UnrecordedChanges
{
    /// <summary>Notes at the last commit that a table has been altered or removed.</summary>
    public static void Note(IWriteSession session, string table)
    {
        if (CommitLog.Find(session) is not { } log)
            return;
        try
        {
            session.Atomically(() =>
            {
                session.Rivals?.TakeTurnInHistory([]);
                CommitNotes.ForWriting(session)?.Put(session, new(log.Committed.Last, NoteKind.Altered, Text: table));
                return true;
            });
        }
        catch (EngineException error) when (error.Kind is ErrorKind.ReadOnly or ErrorKind.DatabaseCorrupt)
        {
            // A table must still be removable by a role that has no rights to the history, or when the history is damaged.
        }
    }

    /// <summary>A sentence on what may have changed since a commit without being recorded. Null if nothing can have.</summary>
    public static string? Since(ISession session, long commit)
    {
        const int MostNamed = 3;
        if (CommitNotes.Find(session) is not { } notes)
            return "If a table or a column was changed later, that change stays.";
        if (notes.Of(NoteKind.Altered, CommitRange.From(commit)) is [.., CommitNote last])
            return $"The definition of table '{last.Text}' was changed then or later, and that change stays.";
        string[] others =
        [
            .. session.Schemas.UserTables().Where(table => table.Definition.Role == TableRole.User).Select(table => table.Name),
        ];
        string named = string.Join(", ", others.Take(MostNamed).Select(Wording.Quote)) + (others.Length > MostNamed ? " and more" : "");
        return others.Length == 0 ? null : $"Any later changes to the tables without history stay: {named}.";
    }
}
