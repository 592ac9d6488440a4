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
    public const string Name = "RdbCommits";
    private const int IdColumn = 1;
    private const int TimeColumn = 2;

    public static Column[] Columns =>
        InternalTables.Columns(
            ("Id", DataType.Long),
            ("Time", DataType.DateTime),
            ("User", DataType.String),
            ("Computer", DataType.String),
            ("Comment", DataType.String),
            ("Tables", DataType.Bytes)
        );

    public TableSchema Schema => table.Schema;

    public Commit? Last => Latest(Filter.True, IdColumn);

    public Commit? First => InOrder(Filter.True, IdColumn, descending: false, 1).FirstOrDefault();

    /// <summary>Without the commit that a transaction is still making.</summary>
    public CommitRange Committed => new(0, Last?.Id ?? -1);

    /// <summary>Null if the database has never had history.</summary>
    public static CommitLog? Find(ISession session) => session.OpenInternal(Name) is { } table ? new(table) : null;

    public static CommitLog Require(ISession session) => new(session.RequireInternal(Name));

    /// <summary>A salvage may have lost its indexes.</summary>
    public static bool IsUsable(ISession session) => session.OpenInternal(Name)?.Schema.Definition.Indexes.Length == 2;

    public static CommitLog Create(IWriteSession session) =>
        new(
            session.CreateInternal(
                Name,
                Columns,
                new("PK_Id", IndexKind.PrimaryKey, 0, [new(IdColumn, false)]),
                new("IX_Time", IndexKind.Index, 1, [new(TimeColumn, false)])
            )
        );

    public static EngineException NoSuchCommit(long id) =>
        TableHistory.NotAvailable($"The history has no commit {id}.", "Get-RdbCommit lists those that it has.");

    /// <summary>Such as: commits 4, 3.</summary>
    public static string Describe(long[] ids)
    {
        const int MostListed = 20;
        return ids.Length > MostListed
            ? $"{Wording.Count(ids.Length, "commit")} from {ids.Min()} to {ids.Max()}"
            : $"commit{(ids.Length > 1 ? "s" : "")} {string.Join(", ", ids)}";
    }

    public Commit? WithId(long id) => Latest(InternalTables.Where(IdColumn, Relation.Equal, id), IdColumn);

    public Commit RequireId(long id) => WithId(id) ?? throw NoSuchCommit(id);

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

    /// <summary>The last whose stored time is no later. <see cref="CommitTimes"/> knows whether that time can be trusted.</summary>
    public Commit? At(DateTime utc) => Latest(InternalTables.Where(TimeColumn, Relation.LessOrEqual, utc), TimeColumn);

    public IEnumerable<Commit> Within(CommitRange range, bool newestFirst) =>
        InOrder(range.FilterOn(IdColumn), IdColumn, newestFirst, long.MaxValue - 1);

    public void Add(IWriteSession session, Commit commit) => session.Add(table, commit.ToRow());

    public void Put(IWriteSession session, Commit commit) =>
        session.Replace(table, InternalTables.Where(IdColumn, Relation.Equal, commit.Id), commit.ToRow());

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
        new Filter.All(
            [InternalTables.Where(columnId, Relation.GreaterOrEqual, First), InternalTables.Where(columnId, Relation.LessOrEqual, Last)]
        );
}
