using PSRecordDb.Engine.Schema;

namespace PSRecordDb.Engine.Stores;

/// <summary>A transaction that writes. Nobody else sees its work before the commit, and disposing without one undoes it all.</summary>
internal interface IWriteSession : ISession
{
    /// <summary>This transaction is making the database.</summary>
    bool IsNewDatabase { get; }

    /// <summary>Null if no other transaction can commit while this one is under way.</summary>
    IRivals? Rivals { get; }

    /// <summary>
    /// Waits until a table's definition is this session's to change, as altering and dropping do. Work that reads records first calls it
    /// before, so that it holds nothing that others wait for. Definitions may change meanwhile: see <see cref="StoreExtensions.Altering"/>.
    /// </summary>
    void PrepareToAlter(params TableSchema[] tables);

    /// <summary>Makes an empty table, and gives it its ids. The definition has no indexes or checks yet.</summary>
    TableSchema Create(TableDefinition table);

    /// <summary>
    /// Changes a table's definition to another that the caller has found sound, and whose not-null rules and checks are the
    /// caller's to try. The store builds and removes indexes to match, and tries every key that is new or has a retyped column.
    /// </summary>
    /// <param name="rewritten">If a column's type changes: every record in the new layout, under its old id.</param>
    TableSchema Alter(TableSchema before, TableDefinition after, RecordStream? rewritten = null);

    /// <summary>Removes a table without reading it, so that a damaged one can go. The caller has dealt with what refers to it.</summary>
    void Drop(TableSchema table);

    /// <param name="isFetchedFrom">Fetches by key must see each change at once. Otherwise no read need see one before the finish.</param>
    /// <param name="listenerFor">Asked once for each table that is changed, by the caller or by a foreign key's rule.</param>
    IChangeSet BeginChanges(Blame blame, bool isFetchedFrom = false, Func<TableSchema, ChangeListener?>? listenerFor = null);

    /// <summary>Runs a step that, if it throws, undoes only itself. Steps nest.</summary>
    T Atomically<T>(Func<T> step);

    /// <summary>Durable when it returns. If it throws, nothing has been committed.</summary>
    void Commit();
}
