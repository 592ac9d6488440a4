using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;

namespace PSRecordDb.Engine.Queries;

/// <summary>A query with all that can follow its sort: dropping repeats, and then cutting, for each group or for the whole.</summary>
/// <param name="Shown">What the reader looks at in each record.</param>
internal sealed record Report(Filter Filter, SortColumn[] OrderBy, Term[] Shown, Window Window)
{
    public bool IsUnique { get; init; }

    /// <summary>Empty if the window is of the whole.</summary>
    public Term[] Per { get; init; } = [];

    private bool IsPlainCut => !IsUnique && Per.Length == 0 && Window.Last is null;

    /// <summary>A script block may have effects or fail, so it is not run only to see whether another order would matter.</summary>
    private bool CutRunsScript => Array.Exists(Per, term => term.AlwaysNeedsHost) || (IsUnique && Shown.Any(term => term.Position < 0));

    /// <summary>The part that a source can do.</summary>
    public Query QueryOn(RecordSource source)
    {
        var query = new Query(Filter)
        {
            OrderBy = OrderBy,
            Columns =
                source is Table ? null : TermValues.ColumnsOf(source.Schema, [.. Shown, .. Per, .. OrderBy.Select(column => column.Term)]),
        };
        return IsPlainCut ? query with { Skip = Window.Skip, First = Window.First ?? long.MaxValue } : query;
    }

    public RecordStream Run(RecordSource source, Warnings warnings)
    {
        var review = new SortReview(warnings, records => CutRunsScript ? records : Cut(source, records));
        return Cut(source, source.Run(QueryOn(source), review: review));
    }

    private RecordStream Cut(RecordSource source, RecordStream records)
    {
        if (IsUnique)
            records = new Windowing(source, records, Shown, Window.OnlyFirst);
        if (Per.Length > 0 || Window.Last is not null)
            return new Windowing(source, records, Per, Window);
        return IsUnique ? new NarrowedStream(records, null, Window.Skip, Window.First ?? long.MaxValue) : records;
    }
}
