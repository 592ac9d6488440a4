using PSRecordDb.Engine.Files;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Stores;

/// <summary>What concerns how a store keeps its records. A store throws for that which has no meaning in it.</summary>
internal interface IUpkeep
{
    TableFigures Measure(TableSchema table);

    /// <param name="number">Below the table's count of pages.</param>
    PageView ViewPage(TableSchema table, int number);

    /// <summary>Checks everything that is stored, and lists what is wrong.</summary>
    List<string> Check();

    /// <summary>Makes a new database that holds what this session sees. DatabaseExists if there is one.</summary>
    void CopyTo(IStore target, Waiter waiter);

    /// <summary>
    /// Gives back unused room, and leaves each definition as <see cref="TableDefinition.Rewritten"/>. Only in a session that
    /// writes.
    /// </summary>
    void Compact();
}

internal sealed record TableFigures(string FileName, long PageCount, long PageReads, long PageWrites, long PageAppends)
{
    /// <summary>Null if that varies, or the store has no such pages.</summary>
    public int? RecordsPerPage { get; init; }
}

/// <summary>A page, described for people.</summary>
internal sealed record PageView(int Number, string Kind, int FreeBytes, List<SlotView> Slots);

/// <param name="Link">Where a forward leads, or where a moved record's forward is.</param>
internal sealed record SlotView(int Offset, int Length, string State, bool Overflows, Place? Link);
