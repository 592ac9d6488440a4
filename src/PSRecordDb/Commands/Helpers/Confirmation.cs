using PSRecordDb.Engine;
using PSRecordDb.Engine.History;
using PSRecordDb.Engine.Values;
using PSRecordDb.Hosting;

namespace PSRecordDb.Commands;

/// <param name="Subject">Such as "table 'Hosts'".</param>
internal sealed record Question(string Subject, string Action);

/// <summary>-WhatIf and -Confirm.</summary>
internal static class Confirmation
{
    /// <summary>Asks as -Confirm and -WhatIf say.</summary>
    /// <param name="subject">Such as "table 'Hosts'".</param>
    /// <returns>Also true in a transaction that only rehearses, so that its later commands meet this one's work.</returns>
    public static bool ShouldChange(this Connection db, string subject, string action)
    {
        if (db.Command.ShouldProcess($"{subject} in '{db.Handle}'", action))
            return true;
        if (!db.Command.IsWhatIfOfScript)
            return false;
        if (db.IsRehearsing)
            return true;
        RunspaceState.Current.HasSkippedWork = true;
        return false;
    }

    /// <summary>A command that is not under a script's -WhatIf ends that script's run of them.</summary>
    public static bool FollowsSkippedWork(RdbCommand command)
    {
        RunspaceState state = RunspaceState.Current;
        state.HasSkippedWork = state.HasSkippedWork && command.IsWhatIfOfScript;
        return state.HasSkippedWork;
    }

    /// <summary>For -WhatIf: does some work to find its errors, and undoes it.</summary>
    public static void Rehearse(this Connection db, Action<RecordingSession> work, bool create)
    {
        if (create && !db.Exists())
            db.RehearseInMemory();
        db.WriteUnlessDeclined(
            session =>
            {
                work(session);
                return false;
            },
            create
        );
    }

    /// <summary>
    /// For commands that must do their work to say what it is. If the user may be asked, the work is first rehearsed and undone, so that
    /// no lock waits for the answer, and what is done afterwards must be just what was rehearsed.
    /// </summary>
    /// <returns>False if the work was declined, and so undone.</returns>
    /// <param name="work">Gives null if it has changed nothing worth asking about.</param>
    /// <param name="again">Does the same after the answer, without running users' script once more. Null for the work itself.</param>
    /// <param name="mayRepeat">See <see cref="Connection.Write"/>.</param>
    public static bool WriteIfConfirmed(
        this Connection db,
        Func<RecordingSession, Question?> work,
        Action<RecordingSession>? again = null,
        bool create = false,
        Func<bool>? mayRepeat = null
    )
    {
        if (!db.Command.MayAsk || db.IsInTransaction)
            return db.WriteUnlessDeclined(session => Approves(db, work(session)), create, mayRepeat);

        Question? question = null;
        ulong rehearsed = 0;
        if (db.WriteUnlessDeclined(Rehearse, create, mayRepeat))
            return true;
        return Approves(db, question) && db.Write(Repeat, create);

        bool Rehearse(RecordingSession session)
        {
            rehearsed = Fingerprint(session, () => question = work(session));
            return question is null;
        }

        bool Repeat(RecordingSession session) =>
            Fingerprint(session, () => (again ?? (same => work(same)))(session)) == rehearsed ? true : throw Outdated();
    }

    public static EngineException Outdated() =>
        new(ErrorKind.RecordChanged, "The records changed while the question waited for its answer.")
        {
            Outcome = Outcomes.NothingChanged,
            Remedy = "Run the command again.",
        };

    /// <summary>If the work returns false it is undone.</summary>
    private static bool WriteUnlessDeclined(
        this Connection db,
        Func<RecordingSession, bool> write,
        bool create,
        Func<bool>? mayRepeat = null
    )
    {
        try
        {
            return db.Write(session => write(session) ? true : throw new Declined(), create, mayRepeat);
        }
        catch (Declined)
        {
            return false;
        }
        catch (EngineException error) when (db.FollowsSkippedWork && !db.IsRehearsing)
        {
            db.Command.WriteWarning($"Unless a step that -WhatIf has left out mends it, this would fail: {error.Message}");
            return false;
        }
    }

    private static bool Approves(Connection db, Question? question) =>
        question is null || db.ShouldChange(question.Subject, question.Action);

    /// <summary>Of every change that some work makes, in whatever order.</summary>
    private static ulong Fingerprint(RecordingSession session, Action work)
    {
        ulong sum = 0;
        var change = new ByteBuffer();
        session.Witness = table =>
            (_, before, after) =>
            {
                StoredText.Write(table.Name, change.Clear());
                change.AddCounted(before);
                change.AddCounted(after);
                sum += Hashing.Of(change.Span);
            };
        work();
        return sum;
    }

    private sealed class Declined : Exception;
}
