using System.Management.Automation;
using PSRecordDb.Engine;
using PSRecordDb.Engine.History;
using PSRecordDb.Engine.Queries;
using PSRecordDb.Engine.Spilling;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Hosting;
using PSRecordDb.Records;

namespace PSRecordDb.Commands;

[Cmdlet(VerbsCommon.Get, "RdbHistory")]
[OutputType(typeof(RdbHistoryEntry))]
public sealed class GetRdbHistoryCommand : DatabaseCommand
{
    private readonly List<Moment> _piped = [];
    private readonly Dictionary<int, RecordShape> _shapes = [];

    [Parameter(Position = 0)]
    [ValidateNotNullOrEmpty]
    [ArgumentCompleter(typeof(TableCompleter))]
    public string? Table { get; set; }

    [Parameter(Position = 1)]
    [ValidateNotNull]
    [AllowEmptyCollection]
    public object?[]? Key { get; set; }

    [Parameter]
    [ValidateNotNull]
    public object? Since { get; set; }

    [Parameter]
    [ValidateNotNull]
    public object? Until { get; set; }

    [Parameter]
    [ValidateNotNullOrEmpty]
    [ArgumentCompleter(typeof(CommitCompleter))]
    public long[] Commit { get; set; } = [];

    [Parameter(ValueFromPipeline = true)]
    [CommitCopy]
    public RdbCommit? InputObject { get; set; }

    private protected override object? Subject => Table;

    private protected override void Begin()
    {
        TakePipedInputIf(!WasGiven(nameof(InputObject)) && Commit.Length == 0);
        if (Key is not null && Table is null)
            throw new EngineException(ErrorKind.InvalidValue, "-Key needs -Table.");
    }

    private protected override void Process()
    {
        if (InputObject is null)
            return;
        if (InputObject.Source is { } source)
            Db.RequireOneSource(source, null);
        _piped.Add(InputObject.Moment);
    }

    private protected override void Run()
    {
        if (MyInvocation.ExpectingInput && _piped.Count == 0)
            return;
        ChangeList changes = Own(new ChangeList(Db.Scratch));
        HashSet<long> named = [.. Commit, .. _piped.Select(commit => commit.CommitId)];
        Dictionary<long, Commit> commits = Db.Read(session => Find(session, named, changes));
        ItemReader items = changes.Read();
        while (items.Next())
        {
            var change = new PastChange(items.Payload);
            if (named.Count == 0 || named.Contains(change.Commit))
                WriteObject(new RdbHistoryEntry(_shapes[change.TableId], change, commits[change.Commit]));
        }
    }

    private Dictionary<long, Commit> Find(ISession session, HashSet<long> named, ChangeList changes)
    {
        List<TableHistory> tables = Table is null ? TableHistory.All(session) : [TableHistory.Require(session.Open(Table))];
        if (tables.Count == 0)
            throw TableHistory.NoneKept(Db.Handle.ToString());
        var log = CommitLog.Require(session);
        CommitTimes times = Db.TimesIn(session);
        _piped.ForEach(times.RequireSame);
        CommitRange range = times.RangeOf(
            TimeArguments.UtcOf(Since, nameof(Since), Warnings),
            TimeArguments.UtcOf(Until, nameof(Until), Warnings)
        );
        foreach (long id in named)
        {
            if (log.WithId(id) is null || tables.TrueForAll(table => id < table.State.FirstKept))
                throw CommitLog.NoSuchCommit(id);
        }

        if (named.Count > 0)
            range = new(Math.Max(range.First, named.Min()), Math.Min(range.Last, named.Max()));
        Db.ShowProgress(session, "Reading history");
        foreach (TableHistory table in tables)
        {
            _shapes[table.State.TableId] = Db.ShapeOf(session, table.Schema);
            changes.AddFrom(table, range, Key is null ? null : KeyArguments.Lines(table.Table, Key));
        }

        return log.WithIds(changes.Commits).ToDictionary(each => each.Key, each => times.AsShown(each.Value));
    }
}
