using PSRecordDb.Engine;
using PSRecordDb.Engine.History;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Commands;

/// <param name="Subject">Such as "table 'Hosts'".</param>
internal sealed record Question(string Subject, string Action);

/// <summary>
/// Writing for commands that must do their work to say what it is. If the user may be asked, the work is first rehearsed and undone,
/// so that no lock waits for the answer, and what is done afterwards must be just what was rehearsed.
/// </summary>
internal static class Confirmation
{
    /// <summary>False if the work was declined, and so undone.</summary>
    /// <param name="work">Gives null if it has changed nothing worth asking about.</param>
    /// <param name="again">Does the same after the answer, without running users' script once more. Null for the work itself.</param>
    public static bool WriteIfConfirmed(
        this Connection db,
        Func<RecordingSession, Question?> work,
        Action<RecordingSession>? again = null,
        bool create = false
    )
    {
        if (!db.Command.MayAsk || db.IsInTransaction)
            return db.WriteUnlessDeclined(session => Approves(db, work(session)), create);

        Question? question = null;
        ulong rehearsed = 0;
        if (db.WriteUnlessDeclined(Rehearse, create))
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
}
