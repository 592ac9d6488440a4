using PSRecordDb.Engine;
using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.History;
using PSRecordDb.Engine.Queries;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Spilling;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Filters;
using PSRecordDb.Hosting;
using PSRecordDb.Records;

namespace PSRecordDb.Commands;

/// <summary>
/// A command's way to its database. It reads and writes in a transaction of its own, or in that of an enclosing
/// Use-RdbTransaction.
/// </summary>
/// <param name="argument">What -Database was given.</param>
internal sealed class Connection(RdbCommand command, object? argument)
{
    private const string Parameter = "Database";
    private const int MostAttempts = 5;
    private readonly RunspaceState _state = RunspaceState.Current;

    private RdbDatabase? _pipedFrom;
    private RdbDatabase? _handle;
    private IStore? _store;

    public RdbCommand Command => command;

    public RdbDatabase Handle => _handle ??= _state.Resolve(argument, command.SessionState, _pipedFrom);

    public IStore Store => _store ??= command.Connect(Handle);

    /// <summary>Piped rows are put aside before a folder is so much as opened.</summary>
    public Scratch Scratch => Handle.IsInMemory ? Store.Scratch(command.Cancellation) : Scratch.OnDisk(command.Cancellation);

    /// <summary>Within a transaction there is no snapshot to shield a read from what its own pipeline writes.</summary>
    public bool IsInTransaction => Transactions.SessionOn(Store) is not null;

    /// <summary>It is in a transaction that will be rolled back, and in which -WhatIf therefore lets work be done.</summary>
    public bool IsRehearsing => Transactions.IsRehearsing(Store);

    /// <summary>-WhatIf on a script has left out an earlier step, whose work this command may need.</summary>
    public bool FollowsSkippedWork { get; } = Confirmation.FollowsSkippedWork(command);

    private OpenTransactions Transactions => _state.Transactions;

    /// <summary>Whether this is the very handle that the command has found for itself.</summary>
    public bool Names(RdbDatabase database) => _handle == database;

    public bool Exists() => IsInTransaction || Store.Exists(command.NewWaiter());

    public T Read<T>(Func<ISession, T> read)
    {
        using IDisposable? patience = command.WaitForHeldFiles();
        using IDisposable end = BeginRead(out ISession session);
        return read(session);
    }

    /// <summary>The session is good until the result is disposed.</summary>
    public IDisposable BeginRead(out ISession session)
    {
        RecordingSession? shared = Transactions.SessionOn(Store);
        session = shared ?? Store.BeginRead(command.NewWaiter(), command.TableName);
        return shared is null ? session : Transactions.Lend(Store, shared, command.Supervision with { OnlyReads = true });
    }

    /// <summary>See <see cref="IStore.TryBeginGlance"/>.</summary>
    public ISession? TryBeginGlance() => IsInTransaction ? null : Store.TryBeginGlance(command.NewWaiter());

    /// <summary>All of the work or none. It is durable on return, unless an enclosing transaction has yet to commit.</summary>
    /// <param name="create">Makes the database if it is missing.</param>
    /// <param name="mayRepeat">Says whether the work, as far as it has got, can be done again after it has given way to another.</param>
    public T Write<T>(Func<RecordingSession, T> write, bool create = false, Func<bool>? mayRepeat = null)
    {
        using IDisposable? patience = command.WaitForHeldFiles();
        using IDisposable? strictness = command.Defaults.SuspendErrorActions();
        RequireWritable();
        WarnIfWriteIsRedirected();
        if (Transactions.SessionOn(Store) is { } shared)
        {
            using (Transactions.Lend(Store, shared, command.Supervision))
                return shared.Atomically(() => write(shared));
        }

        for (int attempt = 1; ; attempt++)
        {
            try
            {
                using RecordingSession session = BeginWrite(Store, create);
                if (mayRepeat is not null)
                    session.Rivals?.Caution = attempt == 1 ? Caution.SharesHistory : Caution.OwnsTables;
                T result;
                using (Transactions.Lend(Store, session, command.Supervision))
                    result = write(session);
                session.Commit();
                return result;
            }
            catch (EngineException error) when (error.MayBeRepeated && attempt < MostAttempts && mayRepeat?.Invoke() == true)
            {
                command.WriteVerbose($"Trying again after this: {error.Fault.Problem}");
            }
        }
    }

    /// <summary>The same for work that changes definitions, and that can be repeated.</summary>
    public T Alter<T>(Func<RecordingSession, T> alter, bool create = false) =>
        Write(session => StoreExtensions.Altering(() => alter(session)), create, mayRepeat: () => true);

    /// <summary>Runs a block whose commands all work in one transaction.</summary>
    /// <param name="isRehearsal">It is rolled back, and makes no database.</param>
    public T InTransaction<T>(Func<RecordingSession, T> block, bool create, bool isRehearsal)
    {
        RequireWritable();
        WarnIfWriteIsRedirected();
        IStore store = isRehearsal && create && !Exists() ? StandIn() : Store;
        return Transactions.Run(
            new(Handle, Store, isRehearsal),
            () => BeginWrite(store, create),
            () => block(Transactions.SessionOn(Store)!)
        );
    }

    public void OnRollback(Action undo) => Transactions.OnRollback(Store, undo);

    /// <summary>For -WhatIf on a database that would be made: the command goes on against an empty one that nobody sees.</summary>
    public void RehearseInMemory() => _store = StandIn();

    public RecordShape ShapeOf(ISession session, TableSchema schema, string[]? properties = null, bool withId = false) =>
        new(Handle, session.DatabaseId, schema, properties, withId);

    public CommitTimes TimesIn(ISession session) => new(session, Handle.Clock, command.Warnings);

    public RdbTableInfo Describe(string table) => Read(session => new RdbTableInfo(Handle, session.Open(table)));

    public void ShowProgress(ISession session, string activity) => command.ShowProgress(session, activity);

    /// <summary>Piped records bring their database, which surprises whoever pipes them out of a backup to a table that they name.</summary>
    public void FollowPiped(RdbDatabase source, string? table)
    {
        if (_pipedFrom is not null)
            return;
        _pipedFrom = source;
        if (command.Defaults.Gave(Parameter))
            WarnIfDefaultOverrides(source, "where the piped input is from");
        if (table is not null && argument is null && _state.Default is { } open && !open.IsSameAs(source))
            command.WriteWarning(
                $"Table '{table}' is taken from '{source}', where the piped records are from, "
                    + "and not from the open database. To use that, give -Database."
            );
    }

    /// <summary>The same for input that says what to change. One command works on one database.</summary>
    /// <param name="table">The table that the command names, if it does.</param>
    public void RequireOneSource(RdbDatabase? source, string? table)
    {
        if (source is null)
            return;
        FollowPiped(source, table);
        if (argument is null && !source.IsSameAs(_pipedFrom!))
            throw new EngineException(ErrorKind.InvalidValue, $"The input comes from two databases, '{_pipedFrom}' and '{source}'.")
            {
                Outcome = Outcomes.NothingChanged,
                Remedy = "Pipe them one at a time, or give -Database.",
            };
    }

    private IStore StandIn() => command.Connect(command.Own(RdbDatabase.OpenInMemory()));

    private RecordingSession BeginWrite(IStore store, bool create) =>
        new(store.BeginWrite(command.NewWaiter(), create, command.TableName), Handle.Clock, command.Warnings);

    private void WarnIfDefaultOverrides(RdbDatabase expected, string role)
    {
        if (!Handle.IsSameAs(expected))
            command.Warnings.Say(
                "default database",
                $"{command.CommandName} works on '{Handle}', which $PSDefaultParameterValues gives it, and not on '{expected}', {role}. "
                    + "Give -Database to say which one you mean."
            );
    }

    private void WarnIfWriteIsRedirected()
    {
        if (command.Defaults.Gave(Parameter) && Transactions.InnermostHandle is { } enclosing && !IsInTransaction)
            WarnIfDefaultOverrides(enclosing, "where the enclosing transaction is");
        else if (command.Defaults.GaveToAllCommands(Parameter) && _state.Default is { } open)
            WarnIfDefaultOverrides(open, "which is the open database");
    }

    private void RequireWritable()
    {
        Handle.RequireWritable();
        if (Transactions.IsAtWork(Store))
            throw new EngineException(
                ErrorKind.DatabaseBusy,
                $"A script block that another command is running cannot write to that command's database, '{Handle}'."
            )
            {
                Remedy = "Write before or after it.",
            };
    }
}
