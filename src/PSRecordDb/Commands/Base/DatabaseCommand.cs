using System.Management.Automation;
using PSRecordDb.Engine;
using PSRecordDb.Engine.Catalog;
using PSRecordDb.Engine.Filters;
using PSRecordDb.Engine.Storage;
using PSRecordDb.Engine.Tables;
using PSRecordDb.Filters;
using PSRecordDb.Hosting;
using PSRecordDb.Records;

namespace PSRecordDb.Commands;

/// <summary>A command on one database. It reads and writes in a transaction of its own, or in that of an enclosing Use-RdbTransaction.</summary>
public abstract class DatabaseCommand : RdbCommand
{
    private RdbDatabase? _handle;
    private Database? _connected;

    private protected DatabaseCommand() { }

    [Parameter]
    [ValidateNotNullOrEmpty]
    public virtual object? Database { get; set; }

    /// <summary>The database of piped records, which counts if -Database is left out.</summary>
    private RdbDatabase? PipedFrom { get; set; }

    private protected RdbDatabase Handle => _handle ??= RunspaceState.Current.Resolve(Database, SessionState, PipedFrom);

    private protected Database Connected => _connected ??= Own(Handle.Connect());

    private protected Scratch Scratch =>
        Handle.IsInMemory ? Connected.Scratch(Cancellation) : new(DiskFileSystem.CreateTemporaryFile, StoreOptions.Default, Cancellation);

    private protected UserScript Scripts => new(this, StopsOnErrors);

    /// <summary>Within a transaction there is no snapshot to shield a read from what its own pipeline writes.</summary>
    private protected bool IsInTransaction => RunspaceState.Current.TransactionOn(Connected) is not null;

    private protected override void Finish()
    {
        base.Finish();
        WarnOfFailedCheckpoint(_connected);
    }

    private protected RecordShape ShapeOf(Session session, TableSchema schema, string[]? properties = null, bool withId = false) =>
        new(Handle, session.Transaction.Snapshot.DatabaseId, schema, properties, withId);

    private protected Filter FilterOf(object? argument, Session session, TableSchema schema) =>
        SelectionOf(argument, ShapeOf(session, schema), []).Filter;

    private protected Selection SelectionOf(object? argument, RecordShape whole, IReadOnlyList<SetScript> neighbours) =>
        WhereArgument.Read(Scripts, argument, whole, WriteWarning, neighbours);

    private protected void WriteTable(string name) => WriteObject(Read(session => new RdbTableInfo(Handle, session.Open(name))));

    private protected string InDatabase(string what) => $"{what} in '{Handle}'";

    private protected T Read<T>(Func<Session, T> read)
    {
        using IDisposable? patience = WaitForHeldFiles();
        if (RunspaceState.Current.TransactionOn(Connected) is { } shared)
            return AtWork(shared, () => read(shared));
        using Session session = Connected.BeginRead(NewWaiter());
        return read(session);
    }

    /// <summary>All of the work or none. It is durable on return, unless an enclosing transaction has yet to commit.</summary>
    /// <param name="create">Makes the database if it is missing.</param>
    private protected T Write<T>(Func<WriteSession, T> write, bool create = false)
    {
        using IDisposable? patience = WaitForHeldFiles();
        RequireWritable();
        if (RunspaceState.Current.TransactionOn(Connected) is { } shared)
            return AtWork(shared, () => shared.Transaction.Atomically(() => write(shared)));
        using WriteSession session = Connected.BeginWrite(NewWaiter(), create);
        T result = AtWork(session, () => write(session));
        session.Commit();
        return result;
    }

    /// <summary>For commands that must do their work to say what it is. If the work returns false it is undone.</summary>
    private protected bool WriteUnlessDeclined(Func<WriteSession, bool> write, bool create = false)
    {
        try
        {
            return Write(session => write(session) ? true : throw new Declined(), create);
        }
        catch (Declined)
        {
            return false;
        }
    }

    private protected void RequireWritable()
    {
        if (Handle.IsReadOnly)
            throw new EngineException(ErrorKind.ReadOnly, $"The database '{Handle}' was opened with -ReadOnly. Nothing was changed.");
        if (RunspaceState.Current.AtWork.Contains(Connected))
        {
            throw new EngineException(
                ErrorKind.DatabaseBusy,
                $"A script block that another command is running cannot write to that command's database, '{Handle}'. Write before or after it."
            );
        }
    }

    private protected bool DatabaseExists() => IsInTransaction || Connected.Exists(NewWaiter());

    /// <summary>For -WhatIf on a database that would be made: the command goes on against an empty one that nobody sees.</summary>
    private protected void RehearseInMemory() => _connected = Own(Own(RdbDatabase.OpenInMemory()).Connect());

    /// <summary>Piped records bring their database, which surprises whoever pipes them out of a backup to a table that they name.</summary>
    private protected void FollowPiped(RdbDatabase source, string? table)
    {
        if (PipedFrom is not null)
            return;
        PipedFrom = source;
        if (table is not null && Database is null && RunspaceState.Current.Default is { } open && !open.IsSameAs(source))
        {
            WriteWarning(
                $"Table '{table}' is taken from '{source}', where the piped records are from, and not from the open database. To use that, give -Database."
            );
        }
    }

    /// <summary>Notes where a piped record or table is from. One command works on one database.</summary>
    /// <param name="table">The table that the command names, if it does.</param>
    private protected void NotePiped(RdbDatabase source, string? table)
    {
        FollowPiped(source, table);
        if (Database is null && !source.IsSameAs(PipedFrom!))
        {
            throw new EngineException(
                ErrorKind.InvalidValue,
                $"The input comes from two databases, '{PipedFrom}' and '{source}'. Nothing was changed. Pipe them one at a time, or give -Database."
            );
        }
    }

    /// <summary>Shows a progress bar while the transaction works through a table.</summary>
    private protected void ShowProgress(Session session, string activity) =>
        session.Transaction.OnProgress = (table, share) => Progress.Report(activity, $"Reading table '{table}'", share);

    private T AtWork<T>(WriteSession session, Func<T> work)
    {
        List<Database> atWork = RunspaceState.Current.AtWork;
        (CancellationToken cancellation, Action<string, double>? progress) = (
            session.Transaction.Cancellation,
            session.Transaction.OnProgress
        );
        session.Transaction.RequireSound();
        session.Transaction.Cancellation = Cancellation;
        atWork.Add(Connected);
        try
        {
            return work();
        }
        finally
        {
            atWork.Remove(Connected);
            (session.Transaction.Cancellation, session.Transaction.OnProgress) = (cancellation, progress);
        }
    }

    private sealed class Declined : Exception;
}
