using PSRecordDb.Engine.Schema;

namespace PSRecordDb.Engine.Stores;

/// <summary>The tables as one session sees them, its own changes included. Schemas are compared by id, never by reference.</summary>
internal interface ISchemas
{
    /// <summary>In the order of their ids, the system tables first.</summary>
    IReadOnlyList<TableSchema> Tables { get; }

    TableSchema? Find(string name);

    TableSchema? Find(int id);

    /// <summary>The foreign keys, in any table, that refer to this one.</summary>
    List<Referrer> ReferrersOf(int tableId);

    Target TargetOf(Referrer referrer);
}
