using PSRecordDb.Engine;
using PSRecordDb.Engine.History;
using PSRecordDb.Engine.Stores;

namespace PSRecordDb.Hosting;

/// <summary>The blocks of Use-RdbTransaction that one runspace is inside, and the commands that are at work there.</summary>
internal sealed class OpenTransactions
{
    private readonly List<Scope> _scopes = [];
    private readonly List<IStore> _atWork = [];

    public RdbDatabase? InnermostHandle => _scopes.Count == 0 ? null : _scopes[^1].Target.Handle;

    public RecordingSession? SessionOn(IStore store) => InnermostOn(store)?.Session;

    /// <summary>The store of an open transaction on the same database, so that no command passes that by; else the one given.</summary>
    public IStore Joining(IStore store, CancellationToken cancellation) =>
        _scopes.Count == 0 || InnermostOn(store) is not null
            ? store
            : _scopes.Find(scope => scope.Target.Store.IsSameAs(store, cancellation))?.Target.Store ?? store;

    /// <summary>A command is in the middle of its work there, and may be running a user's script block.</summary>
    public bool IsAtWork(IStore store) => _atWork.Contains(store);

    /// <summary>Runs a block in a new transaction, or as a step of the one that is open on that store.</summary>
    public T Run<T>(TransactionTarget target, Func<RecordingSession> begin, Func<T> block)
    {
        Scope? outer = InnermostOn(target.Store);
        List<Action> undoers = [];
        T result = default!;
        try
        {
            if (outer is not null)
            {
                outer.Session.Atomically(() => Work(outer.Session));
                outer.Undoers.AddRange(undoers);
                return result;
            }

            using RecordingSession session = begin();
            Work(session);
            session.Commit();
            return result;
        }
        catch (Exception error)
        {
            undoers.ForEach(undo => undo());
            if (error is Rehearsed)
                return result;
            throw;
        }

        // A rehearsal inside another stays until that one is undone.
        bool Work(RecordingSession session)
        {
            result = Inside(new(target, session, undoers), block);
            return target.IsRehearsal && !IsRehearsing(target.Store) ? throw new Rehearsed() : true;
        }
    }

    /// <param name="verb">What cannot be done to the database now.</param>
    public void RequireNone(IStore store, RdbDatabase database, string verb)
    {
        if (SessionOn(store) is not null)
            throw new EngineException(ErrorKind.DatabaseBusy, $"The database '{database}' is in a transaction.")
            {
                Remedy = $"{verb} it after Use-RdbTransaction has ended.",
            };
    }

    public bool IsRehearsing(IStore store) => _scopes.Exists(scope => scope.Target.IsRehearsal && scope.Target.Store == store);

    /// <summary>Notes what to take back outside the database if the open transaction, should there be one, is rolled back.</summary>
    public void OnRollback(IStore store, Action undo) => InnermostOn(store)?.Undoers.Add(undo);

    /// <summary>Lends a session to a command, which brings its own supervision.</summary>
    public IDisposable Lend(IStore store, ISession session, Supervision supervision)
    {
        var loan = new Loan(this, store, session, session.Supervision);
        session.Supervision = supervision with { OnProgress = session.Supervision.OnProgress };
        _atWork.Add(store);
        return loan;
    }

    private Scope? InnermostOn(IStore store) => _scopes.Count == 0 ? null : _scopes.FindLast(scope => scope.Target.Store == store);

    private T Inside<T>(Scope scope, Func<T> block)
    {
        _scopes.Add(scope);
        try
        {
            return block();
        }
        finally
        {
            _scopes.RemoveAt(_scopes.Count - 1);
        }
    }

    private sealed record Loan(OpenTransactions Lender, IStore Store, ISession Session, Supervision Before) : IDisposable
    {
        public void Dispose()
        {
            Lender._atWork.Remove(Store);
            Session.Supervision = Before;
        }
    }

    private sealed record Scope(TransactionTarget Target, RecordingSession Session, List<Action> Undoers);

    private sealed class Rehearsed : Exception;
}

/// <param name="IsRehearsal">The transaction is rolled back even if all goes well.</param>
internal sealed record TransactionTarget(RdbDatabase Handle, IStore Store, bool IsRehearsal);
