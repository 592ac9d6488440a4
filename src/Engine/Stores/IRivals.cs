using PSRecordDb.Engine.Schema;

namespace PSRecordDb.Engine.Stores;

/// <summary>How much a session locks before it works. At each level others wait more, and it loses fewer races.</summary>
internal enum Caution
{
    /// <summary>It works beside other writers of tables with history, and takes its turn only to number its commit.</summary>
    SharesHistory,

    /// <summary>Once it has touched a table with history, nobody else writes to any.</summary>
    OwnsHistory,

    /// <summary>It also has every table that it searches to itself, so it cannot lose a race again.</summary>
    OwnsTables,
}

/// <summary>The other transactions that a store lets write at the same time, and the ways to keep them out.</summary>
internal interface IRivals
{
    /// <summary>It begins as <see cref="Caution.OwnsHistory"/>.</summary>
    Caution Caution { get; set; }

    /// <summary>Nobody else changes the table until this transaction ends.</summary>
    void KeepOutOf(TableSchema table);

    /// <summary>Nobody else numbers a commit until this transaction ends, so it should have little left to do.</summary>
    /// <param name="appendedTo">The tables that it will add to, for which the store can get ready in the same request.</param>
    void TakeTurnInHistory(IEnumerable<TableSchema> appendedTo);

    /// <summary>False if someone else is removing old history just now. It never waits.</summary>
    bool TryTakePruning();
}
