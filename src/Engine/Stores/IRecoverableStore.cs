using PSRecordDb.Engine.Files;
using PSRecordDb.Engine.Schema;

namespace PSRecordDb.Engine.Stores;

/// <summary>A store whose files are the module's own to mend and to replace. A server has its own tools for both.</summary>
internal interface IRecoverableStore
{
    /// <summary>There are files of a database, whatever state they are in.</summary>
    bool HasFiles { get; }

    /// <summary>Copies all that can still be read, however damaged the rest is, and changes nothing here.</summary>
    /// <param name="target">A session of this kind of store that is making its database. The caller commits it.</param>
    /// <param name="backup">The tables of a backup, for those whose own definition is lost.</param>
    List<RecoveredTable> Salvage(IWriteSession target, IReadOnlyList<TableSchema> backup, Waiter waiter);

    /// <summary>Gives this database the contents of another, whole or not at all, even if it is damaged or missing.</summary>
    /// <param name="backup">A session of this kind of store.</param>
    /// <param name="mayReplace">If not, a database that is there is DatabaseExists.</param>
    void Restore(ISession backup, bool mayReplace, Waiter waiter);
}

/// <summary>What a salvage has made of one table.</summary>
/// <param name="id">The table's id in the copy, or null if the copy does not have the table.</param>
internal sealed class RecoveredTable(int? id, string name)
{
    /// <summary>No more keys than this are listed, so that memory stays flat.</summary>
    public const int MostKeys = 100_000;

    public int? Id => id;

    public string Name => name;

    /// <summary>The table holds history, and is not one of the user's.</summary>
    public bool IsInternal { get; set; }

    /// <summary>The name is made up, and nothing says whether the table was the user's.</summary>
    public bool IsNameLost { get; init; }

    public long Recovered { get; set; }

    /// <summary>Null if that is not known.</summary>
    public long? Lost { get; set; }

    public List<string> Problems { get; } = [];

    /// <summary>The primary keys of lost records, as far as the index knows them.</summary>
    public List<object[]> LostKeys { get; } = [];

    /// <summary>The primary keys of recovered records that may lack their last change.</summary>
    public List<object[]> OutdatedKeys { get; } = [];
}
