using System.Management.Automation;
using PSRecordDb.Engine;
using PSRecordDb.Engine.Changes;
using PSRecordDb.Engine.History;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Spilling;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Hosting;
using PSRecordDb.Records;

namespace PSRecordDb.Commands;

[Cmdlet(VerbsCommon.Undo, "RdbCommit", SupportsShouldProcess = true, DefaultParameterSetName = IdSet)]
[OutputType(typeof(RdbRecordChange))]
public sealed class UndoRdbCommitCommand : DatabaseCommand
{
    private const string IdSet = "Id";
    private const int MostDescribed = 20;
    private readonly List<Moment> _piped = [];
    private readonly Dictionary<int, RecordShape> _shapes = [];
    private ChangeList? _made;

    [Parameter(Mandatory = true, Position = 0, ParameterSetName = IdSet)]
    [ArgumentCompleter(typeof(CommitCompleter))]
    public long[] Id { get; set; } = [];

    [Parameter(Mandatory = true, ParameterSetName = "Last")]
    public SwitchParameter Last { get; set; }

    [Parameter(Mandatory = true, ValueFromPipeline = true, ParameterSetName = "Piped")]
    [CommitCopy]
    public RdbCommit? InputObject { get; set; }

    [Parameter]
    public SwitchParameter Force { get; set; }

    [Parameter]
    public SwitchParameter KeepLater { get; set; }

    [Parameter]
    [ValidateNotNullOrEmpty]
    public string? Comment { get; set; }

    [Parameter]
    public SwitchParameter PassThru { get; set; }

    private protected override void Begin() => TakePipedInputIf(!WasGiven(nameof(Id)) && !WasGiven(nameof(Last)));

    private protected override void Process()
    {
        if (InputObject is null)
            return;
        Db.RequireOneSource(InputObject.Source, null);
        _piped.Add(InputObject.Moment);
    }

    private protected override void Run()
    {
        if (Id.Length + _piped.Count == 0 && !Last)
            return;
        if (Force && Defaults.GaveToAllCommands(nameof(Force)))
            WriteWarning(
                "$PSDefaultParameterValues gives -Force, so Undo-RdbCommit overwrites any later changes to the records. "
                    + "To have that refused, give -Force:$false."
            );
        bool wasDone = Db.WriteIfConfirmed(Undo);
        if (_made is null || (wasDone ? !PassThru : !IsWhatIf))
            return;
        ItemReader items = _made.Read();
        while (items.Next())
        {
            var change = new PastChange(items.Payload);
            WriteObject(new RdbRecordChange(_shapes[change.TableId], change));
        }
    }

    private Question Undo(RecordingSession session)
    {
        ChangeList made = Own(new ChangeList(Db.Scratch, newestFirst: true));
        RdbCommit? last = Last ? FindLast(session) : null;
        long[] ids = last is not null ? [last.Id] : [.. Id.Union(_piped.Select(commit => commit.CommitId)).OrderByDescending(id => id)];
        CommitLog log = CommitLog.Find(session) ?? throw CommitLog.NoSuchCommit(ids[0]);
        _piped.ForEach(Db.TimesIn(session).RequireSame);
        using var undoer = new Undoer(session, new(Force, KeepLater), made);
        List<IReadOnlyList<ITableWriter>> steps = undoer.Undo([.. ids.Select(log.RequireId)]);
        foreach (TableSchema table in steps.SelectMany(writers => writers).Select(writer => writer.Schema).Distinct())
            _shapes[table.Definition.Id] = Db.ShapeOf(session, table);
        IEnumerable<string> outcomes = steps.Take(MostDescribed).Select(ChangePlan.Describe);
        if (steps.Count > MostDescribed)
            outcomes = outcomes.Append($"the changes of {Wording.Count(steps.Count - MostDescribed, "more commit")}");

        if (last is not null && UnrecordedChanges.Since(session, last.Id) is { } unrecorded)
            Warnings.Say(
                $"-Last undoes commit {last.Id}, which {last.User} made at {Dating.Show(last.Time)}: {outcomes.First()}. {unrecorded} "
                    + "An undo only puts back records of tables that keep history. If this is not the change that you meant, "
                    + "run Undo-RdbCommit -Last once more to bring it back."
            );

        _made = made;
        string commits = CommitLog.Describe(ids);
        session.Comment = Comment ?? $"Undo of {commits}";
        return new(string.Join(", then ", outcomes), $"Undo {commits}");
    }

    private RdbCommit FindLast(ISession session) =>
        GetRdbCommitCommand.Listed(Db, session).FirstOrDefault() ?? throw TableHistory.NotAvailable(
            "The history has no commit to undo.",
            "Only changes after Enable-RdbHistory can be undone."
        );
}
