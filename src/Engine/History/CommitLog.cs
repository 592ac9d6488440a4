using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Queries;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Text;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.History;

/// <summary>The commits of a database that concern its history. The last always stays, so that no id is given twice.</summary>
internal sealed class CommitLog(Table table)
{
    private const string Name = "RdbCommits";
    private const int IdColumn = 1;
    private const int TimeColumn = 2;

    public Commit? Last => Latest(Filter.True, IdColumn);

    /// <summary>Null if the database has never had history.</summary>
    public static CommitLog? Find(ISession session) => session.OpenInternal(Name) is { } table ? new(table) : null;

    public static CommitLog Require(ISession session) => new(session.RequireInternal(Name));

    public static CommitLog Create(IWriteSession session) =>
        new(
            session.CreateInternal(
                Name,
                InternalTables.Columns(
                    ("Id", DataType.Long),
                    ("Time", DataType.DateTime),
                    ("User", DataType.String),
                    ("Computer", DataType.String),
                    ("Comment", DataType.String),
                    ("Tables", DataType.Bytes)
                ),
                new("PK_Id", IndexKind.PrimaryKey, 0, [new(IdColumn, false)]),
                new("IX_Time", IndexKind.Index, 1, [new(TimeColumn, false)])
            )
        );

    public Commit? WithId(long id) => Latest(InternalTables.Where(IdColumn, Relation.Equal, id), IdColumn);

    public Dictionary<long, Commit> WithIds(ICollection<long> ids)
    {
        Dictionary<long, Commit> commits = [];
        new KeyLookup(table, TextConventions.None).ForEachByKey(
            [.. ids.Select(id => new object?[] { id })],
            found =>
            {
                var commit = Commit.FromRow(table.ValuesOf(found));
                commits[commit.Id] = commit;
            }
        );
        return commits.Count == ids.Count ? commits : throw InternalTables.Damage("it has changes of a commit that it does not know");
    }

    /// <summary>The last that was made by then.</summary>
    public Commit? At(DateTime utc) => Latest(InternalTables.Where(TimeColumn, Relation.LessOrEqual, utc), TimeColumn);

    /// <summary>The ids of the commits in a span of time, both ends included.</summary>
    public CommitRange RangeOf(DateTime? sinceUtc, DateTime? untilUtc) =>
        new(
            sinceUtc is { Ticks: > 0 } since ? (At(since.AddTicks(-1))?.Id ?? -1) + 1 : 0,
            (untilUtc is { } until ? At(until) : Last)?.Id ?? -1
        );

    public IEnumerable<Commit> Within(CommitRange range, bool newestFirst) =>
        InOrder(range.FilterOn(IdColumn), IdColumn, newestFirst, long.MaxValue - 1);

    public void Add(IWriteSession session, Commit commit) => session.Replace(table, new Filter.Constant(false), commit.ToRow());

    public void RemoveBefore(IWriteSession session, long id) => session.Replace(table, InternalTables.Where(IdColumn, Relation.Less, id));

    private Commit? Latest(Filter filter, int column) => InOrder(filter, column, descending: true, 1).FirstOrDefault();

    /// <param name="most">Only with a limit does a store take the order from an index.</param>
    private IEnumerable<Commit> InOrder(Filter filter, int column, bool descending, long most) =>
        table.Rows(new(filter) { OrderBy = [new(Term.Of(table.Schema, column - 1), descending)], First = most }).Select(Commit.FromRow);
}

/// <summary>Both ends are included.</summary>
internal readonly record struct CommitRange(long First, long Last)
{
    public static CommitRange From(long first) => new(first, long.MaxValue);

    public Filter FilterOn(int columnId) =>
        new Filter.All([
            InternalTables.Where(columnId, Relation.GreaterOrEqual, First),
            InternalTables.Where(columnId, Relation.LessOrEqual, Last),
        ]);
}
