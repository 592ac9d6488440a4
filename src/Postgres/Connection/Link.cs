namespace PSRecordDb.Postgres;

/// <summary>
/// A connection that a session has to itself. Any thread may use it, one at a time, and its failures are the engine's
/// errors.
/// </summary>
internal sealed class Link(NpgsqlConnection connection, ServerErrors errors) : IDisposable
{
    private readonly List<Statement> _deferred = [];
    private NpgsqlBinaryImporter? _copy;
    private string? _copying;

    public CancellationToken Cancellation { get; set; }

    /// <summary>What the other end has said its process is. A pooler makes that up.</summary>
    public int ProcessId => connection.ProcessID;

    /// <summary>Why the transaction can do nothing more until it is rolled back.</summary>
    public Exception? Failure { get; set; }

    /// <summary>How often the server has been asked.</summary>
    public int Requests { get; private set; }

    /// <summary>It goes with the next request, which saves a round trip.</summary>
    public void Defer(Statement statement)
    {
        lock (_deferred)
            _deferred.Add(statement);
    }

    public void Run(params Statement[] statements) =>
        Guard(() =>
        {
            EndCopy();
            Statement[] all = [.. _deferred, .. statements];
            _deferred.Clear();
            if (all.Length > 0)
                Send(all);
        });

    public T Scalar<T>(Statement statement)
    {
        T result = default!;
        Run(statement.Reading(row => result = row.GetFieldValue<T>(0)));
        return result;
    }

    /// <summary>Writes a row of a COPY, which stays open for more until something else is asked.</summary>
    public void Copy(string command, Action<NpgsqlBinaryImporter> writeRow)
    {
        lock (_deferred)
        {
            try
            {
                if (!ReferenceEquals(_copying, command))
                {
                    Run();
                    _copy = connection.BeginBinaryImport(command);
                    _copying = command;
                    Requests++;
                }

                Cancellation.ThrowIfCancellationRequested();
                _copy!.StartRow();
                writeRow(_copy);
            }
            catch (Exception error)
            {
                throw Fail(error);
            }
        }
    }

    /// <summary>Runs a rollback, whatever has gone before, and even in a command that was stopped.</summary>
    public void Undo(params Statement[] statements)
    {
        lock (_deferred)
        {
            CancellationToken cancellation = Cancellation;
            (Cancellation, Failure) = (default, null);
            _deferred.Clear();
            try
            {
                AbandonCopy();
                Run(statements);
            }
            finally
            {
                Cancellation = cancellation;
            }
        }
    }

    /// <returns>False if the server has committed, but was stopped while it waited for a standby to confirm that.</returns>
    public bool Commit()
    {
        bool isConfirmed = true;
        connection.Notice += Note;
        try
        {
            Run("COMMIT");
            return isConfirmed;
        }
        finally
        {
            connection.Notice -= Note;
        }

        void Note(object sender, NpgsqlNoticeEventArgs heard) => isConfirmed &= heard.Notice.Routine != "SyncRepWaitForLSN";
    }

    public void ForgetPrepared() => Guard(connection.UnprepareAll);

    public void Dispose() => connection.Dispose();

    private void Send(Statement[] statements)
    {
        Cancellation.ThrowIfCancellationRequested();
        Requests++;
        using var batch = new NpgsqlBatch(connection) { Timeout = statements.Max(statement => statement.MostSeconds) };
        foreach (Statement statement in statements)
        {
            var command = new NpgsqlBatchCommand(statement.Text);
            statement.Parameters.ForEach(parameter => command.Parameters.Add(parameter.Clone()));
            batch.BatchCommands.Add(command);
        }

        if (statements[^1].IsPrepared)
            Prepare(batch);
        using CancellationTokenRegistration stop = Cancellation.Register(batch.Cancel);
        using NpgsqlDataReader reader = batch.ExecuteReader();
        foreach (Statement statement in statements.Where(statement => statement.OnRow is not null))
        {
            ReadRows(reader, statement.OnRow!);
            reader.NextResult();
        }
    }

    /// <summary>A fault in a row must not be hidden by that of a later statement, which closing the reader would throw.</summary>
    private static void ReadRows(NpgsqlDataReader reader, Action<NpgsqlDataReader> onRow)
    {
        try
        {
            while (reader.Read())
                onRow(reader);
        }
        catch (EngineException)
        {
            try
            {
                reader.Close();
            }
            catch (NpgsqlException)
            {
                // It follows from the first.
            }

            throw;
        }
    }

    /// <summary>Only the first time asks the server, which may then wait for a lock. Npgsql sets no limit to that.</summary>
    private void Prepare(NpgsqlBatch batch)
    {
        using var limit = CancellationTokenSource.CreateLinkedTokenSource(Cancellation);
        Task preparing = batch.PrepareAsync(limit.Token);
        if (!preparing.IsCompleted)
            limit.CancelAfter(TimeSpan.FromSeconds(batch.Timeout));
        preparing.GetAwaiter().GetResult();
    }

    private void EndCopy()
    {
        if (_copy is null)
            return;
        _copy.Complete();
        _copy.Dispose();
        (_copy, _copying) = (null, null);
    }

    private void AbandonCopy()
    {
        NpgsqlBinaryImporter? copy = _copy;
        (_copy, _copying) = (null, null);
        try
        {
            copy?.Dispose();
        }
        catch (Exception error) when (error is NpgsqlException or InvalidOperationException)
        {
            // The rollback that follows shows whether the connection is left.
        }
    }

    private void Guard(Action work)
    {
        lock (_deferred)
        {
            if (Failure is { } earlier)
                throw ServerErrors.CannotGoOn(earlier);
            try
            {
                work();
            }
            catch (Exception error)
            {
                throw Fail(error);
            }
        }
    }

    private Exception Fail(Exception error)
    {
        _copying = null;
        Exception failure = errors.Translate(error, Cancellation);
        Failure ??= failure;
        if (failure == error)
            System.Runtime.ExceptionServices.ExceptionDispatchInfo.Throw(error);
        return failure;
    }
}
