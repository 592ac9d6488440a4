using PSRecordDb.Engine.Files;
using PSRecordDb.Engine.Spilling;

namespace PSRecordDb.Engine.Stores;

/// <summary>
/// A database, wherever it is kept. This folder is the seam: commands, queries and changes know a store only by these
/// interfaces. Any number of threads may use one store; a session belongs to one command at a time.
/// </summary>
internal interface IStore : IDisposable
{
    /// <summary>For messages, and so without secrets.</summary>
    string Location { get; }

    /// <summary>Counts another user, who must dispose it too. All users of one location in a process get the same instance.</summary>
    IStore Share();

    /// <summary>Whether another is this database too, as by another address or password. It waits for no lock.</summary>
    bool IsSameAs(IStore other, CancellationToken cancellation);

    /// <summary>Sees the commits made so far, and no later one. DatabaseNotFound if there is no database.</summary>
    /// <param name="table">The name that is likely to be looked up first, which may save a request.</param>
    ISession BeginRead(Waiter waiter, string? table = null);

    /// <summary>
    /// A session for one fetch by key and nothing else, from a store that saves time by trusting the definitions that it saw last.
    /// The fetch fails if they were outdated, so after any failure the caller starts again with an ordinary session.
    /// </summary>
    ISession? TryBeginGlance(Waiter waiter);

    /// <summary>Sees the commits made so far, and its own work. DatabaseBusy if other writers keep it waiting too long.</summary>
    /// <param name="create">Makes the database if it is missing, as part of this transaction.</param>
    IWriteSession BeginWrite(Waiter waiter, bool create = false, string? table = null);

    /// <summary>Deletes the database, damaged or not, once others have finished with it. False if there is none.</summary>
    bool Remove(Waiter waiter);

    /// <summary>A user has closed the database, so what is kept for later commands, such as idle connections, can go.</summary>
    void Disconnect();

    /// <summary>Room for work that does not fit in memory. It needs no session.</summary>
    Scratch Scratch(CancellationToken cancellation);

    /// <summary>What went wrong in upkeep since this was last asked, though no commit was lost. It may be asked after disposal.</summary>
    string? TakeWarning();
}
