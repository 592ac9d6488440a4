using System.Runtime.CompilerServices;
using PSRecordDb.Engine;
using PSRecordDb.Engine.History;
using PSRecordDb.Engine.Queries;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Filters;

namespace PSRecordDb;

/// <summary>The description of a join, which commands that read take in place of a table's name.</summary>
public sealed class RdbView
{
    // A view passes for a table's name as the very string that is its own.
    private static readonly ConditionalWeakTable<string, RdbView> ByName = new();

    internal RdbView(JoinDescription join, TableSchema schema)
    {
        Join = join;
        Name = new(join.Name.ToCharArray());
        Columns = new(schema.Columns.Select(column => column.Name));
        ByName.Add(Name, this);
    }

    public string Name { get; }

    public string JoinType => Join.Type.ToString();

    public RdbList<string> Columns { get; }

    internal JoinDescription Join { get; }

    public override string ToString() => Name;

    internal static RdbView? Behind(string name) => ByName.TryGetValue(name, out RdbView? view) ? view : null;
}

/// <summary>Where records come from, before any database is opened.</summary>
internal abstract record SourceDescription
{
    public abstract string Name { get; }

    /// <param name="table">A table's name, or a view's.</param>
    public static SourceDescription Of(string table, RdbDatabase database) =>
        RdbView.Behind(table)?.Join ?? (SourceDescription)new TableDescription(database, table);

    /// <summary>Refuses a command's -AsOf that would be ignored, since views have given every table another moment.</summary>
    public static void RequireReached(Moment? moment, params SourceDescription[] sources)
    {
        if (moment is not null && !Array.Exists(sources, source => source.At(moment).Has(moment.Value)))
            throw new EngineException(
                ErrorKind.InvalidValue,
                $"The view '{sources[0].Name}' was made with an -AsOf of its own, so this command's -AsOf would have no effect."
            )
            {
                Remedy = "Leave one of the two out. A view that is made without -AsOf can be read as of any moment.",
            };
    }

    /// <summary>A table that is read as of some moment already stays at that.</summary>
    public SourceDescription At(Moment? moment) =>
        this switch
        {
            JoinDescription join => join with { Left = join.Left.At(moment), Right = join.Right.At(moment) },
            TableDescription { AsOf: null } table => table with { AsOf = moment },
            _ => this,
        };

    private bool Has(Moment moment) =>
        this is JoinDescription join
            ? join.Left.Has(moment) || join.Right.Has(moment)
            : ((TableDescription)this).AsOf is { } own && (own.Utc, own.CommitId) == (moment.Utc, moment.CommitId);
}

internal sealed record TableDescription(RdbDatabase Database, string Table) : SourceDescription
{
    public override string Name => Table;

    /// <summary>As they were when a view was made.</summary>
    public Column[]? Columns { get; init; }

    public Moment? AsOf { get; init; }
}

/// <param name="On">Null for the foreign key.</param>
internal sealed record JoinDescription(SourceDescription Left, SourceDescription Right, string[]? On, string[]? RightOn, JoinType Type)
    : SourceDescription
{
    public override string Name => $"{Left.Name}+{Right.Name}";

    public string? Prefix { get; init; }

    public KeptFilter? LeftWhere { get; init; }

    public KeptFilter? RightWhere { get; init; }

    public KeptFilter? Where { get; init; }

    public TermArgument[] Property { get; init; } = [];
}
