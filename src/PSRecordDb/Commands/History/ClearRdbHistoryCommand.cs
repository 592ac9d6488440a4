using System.Management.Automation;
using PSRecordDb.Engine;
using PSRecordDb.Engine.History;
using PSRecordDb.Engine.Queries;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Text;
using PSRecordDb.Records;

namespace PSRecordDb.Commands;

[Cmdlet(
    VerbsCommon.Clear,
    "RdbHistory",
    SupportsShouldProcess = true,
    ConfirmImpact = ConfirmImpact.High,
    DefaultParameterSetName = nameof(Key)
)]
[OutputType(typeof(RdbTableInfo))]
public sealed class ClearRdbHistoryCommand : SchemaCommand
{
    [Parameter(Mandatory = true, Position = 1, ParameterSetName = nameof(Key))]
    public object?[] Key { get; set; } = [];

    [Parameter(Mandatory = true, ParameterSetName = nameof(Before))]
    public object? Before { get; set; }

    [Parameter]
    [ValidateNotNullOrEmpty]
    public string? Comment { get; set; }

    private protected override void Run()
    {
        // The question is asked before any lock is taken, so the erasure is worked out again afterwards.
        if (Db.Read(Plan) is not { } planned)
        {
            string sought = Before is null ? "for that key" : "from before then";
            WriteWarning($"The history of table '{Table}' has nothing {sought}, so nothing was erased.");
            return;
        }

        Alter(
            $"Erase {planned.Description} from the history, for good",
            (session, table) =>
            {
                session.OwnHistory();
                if (Plan(session) is not { } erasure)
                    return table;
                erasure.Run(session);
                session.Comment = Comment;
                session.Pending = session.Pending.WithRemark(session, $"Erased {erasure.Description}", [table.Definition.Id]);
                return table;
            }
        );
    }

    /// <summary>Null if there is nothing to erase.</summary>
    private Erasure? Plan(ISession session)
    {
        var history = TableHistory.Require(session.Open(session.RequireUserTable(Table)));
        return Before is null ? OfRecords(history) : OfCommits(session, history.State);
    }

    private Erasure? OfRecords(TableHistory history)
    {
        var lookup = new KeyLookup(history.Table, TextConventions.None);
        long present = 0;
        lookup.ForEachByKey(KeyArguments.Split(lookup, Key), _ => present++);
        if (present > 0)
            Warnings.Say(
                $"Table '{Table}' still has {Wording.Count(present, "record")} of those. Only the past is erased, and -AsOf "
                    + "then shows such a record as if it had always been as it is now. "
                    + "To leave nothing, run Remove-RdbRecord and then this command again."
            );
        var eraser = new Eraser(history, KeyArguments.Lines(history.Table, Key));
        return eraser.Records == 0
            ? null
            : new($"{Wording.Count(eraser.Changes, "change")} to {Wording.Count(eraser.Records, "record")}", eraser.Erase);
    }

    private Erasure? OfCommits(ISession session, HistoryState state)
    {
        Moment moment = TimeArguments.MomentOf(Before, Warnings, nameof(Before))!.Value;
        CommitTimes times = Db.TimesIn(session);
        times.RequireSame(moment);
        long last = moment.Utc is { } time ? times.LastBefore(time) : CommitLog.Require(session).RequireId(moment.CommitId).Id - 1;
        long changes = Pruning.CountThrough(session, state, last);
        return last < state.FirstKept || (last == state.Since && changes == 0)
            ? null
            : new($"{Wording.Count(changes, "change")} up to commit {last}", writer => Pruning.DiscardThrough(writer, state, last));
    }

    private sealed record Erasure(string Description, Action<RecordingSession> Run);
}
