using PSRecordDb.Engine.History;
using PSRecordDb.Engine.Stores;

namespace PSRecordDb.Hosting;

/// <summary>The blocks of Use-RdbTransaction that one runspace is inside, and the commands that are at work there.</summary>
internal sealed class OpenTransactions
{
    private readonly List<Scope> _scopes = [];
    private readonly List<IStore> _atWork = [];

    public RdbDatabase? InnermostHandle => _scopes.Count == 0 ? null : _scopes[^1].Handle;

    public RecordingSession? SessionOn(IStore store) => InnermostOn(store)?.Session;

    /// <summary>A command is in the middle of its work there, and may be running a user's script block.</summary>
    public bool IsAtWork(IStore store) => _atWork.Contains(store);

    /// <summary>Runs a block in a new transaction, or as a step of the one that is open on that store.</summary>
    public T Run<T>(RdbDatabase handle, IStore store, Func<RecordingSession> begin, Func<T> block)
    {
        Scope? outer = InnermostOn(store);
        List<Action> undoers = [];
        try
        {
            if (outer is not null)
            {
                T stepResult = outer.Session.Atomically(() => Inside(new(handle, store, outer.Session, undoers), block));
                outer.Undoers.AddRange(undoers);
                return stepResult;
            }

            using RecordingSession session = begin();
            T result = Inside(new(handle, store, session, undoers), block);
            session.Commit();
            return result;
        }
        catch
        {
            undoers.ForEach(undo => undo());
            throw;
        }
    }

    /// <summary>Notes what to take back outside the database if the open transaction, should there be one, is rolled back.</summary>
    public void OnRollback(IStore store, Action undo) => InnermostOn(store)?.Undoers.Add(undo);

    /// <summary>Lends a session to a command, which brings its own cancellation and progress.</summary>
    public IDisposable Lend(IStore store, ISession session, CancellationToken cancellation)
    {
        var loan = new Loan(this, store, session, session.Supervision);
        session.Supervision = session.Supervision with { Cancellation = cancellation };
        _atWork.Add(store);
        return loan;
    }

    private Scope? InnermostOn(IStore store) => _scopes.Count == 0 ? null : _scopes.FindLast(scope => scope.Store == store);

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

    private sealed record Scope(RdbDatabase Handle, IStore Store, RecordingSession Session, List<Action> Undoers);
}
