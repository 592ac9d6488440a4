using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;

namespace PSRecordDb.Engine.Queries;

/// <summary>A table as one session sees it, on any store.</summary>
internal sealed class Table(ISession session, TableSchema schema) : RecordSource(session, schema)
{
    public override SourceSize Size => new(Session.Estimate(Schema), IsFiltered: false);

    public override Table Origin => this;

    public override Found Find(Query query, List<PlanStep>? steps = null)
    {
        if (steps is not null)
        {
            (IndexDefinition? index, _, string? statement) = Explain(query);
            string filter = query.Filter is Filter.Constant { Value: true } ? "" : $" for {Schema.Describe(query.Filter)}";
            steps.Add(new($"{(index is null ? "Scan" : $"Use index {index.Name} of")} {Schema.Name}{filter}", index, statement));
        }

        return Session.Find(Schema, ForStore(query));
    }

    public Access Explain(Query query) => Session.Explain(Schema, ForStore(query));

    public override IEnumerable<Ancestor> Ancestors() => [new(this, Schema.Columns.ToDictionary(column => column.Id, column => column.Id))];

    public override bool CanSeek(int columnId) => Array.Exists(Schema.Definition.Indexes, index => index.Columns[0].Id == columnId);

    private static Query ForStore(Query query) =>
        Array.Exists(query.OrderBy, column => column.Position < 0) ? query with { OrderBy = [], Skip = 0, First = long.MaxValue } : query;
}

internal static class Tables
{
    public static Table Open(this ISession session, string name) => new(session, session.Schemas.Require(name));

    public static Table Open(this ISession session, TableSchema schema) => new(session, schema);
}
