using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Queries;

/// <summary>Some of the columns of another source, under the same ids and perhaps under other names.</summary>
internal sealed class ProjectedSource(RecordSource inner, Term[] shown) : RecordSource(inner.Session, SchemaOf(inner.Schema, shown))
{
    public override SourceSize Size => inner.Size;

    public override IEnumerable<Ancestor> Ancestors() =>
        inner.Ancestors().Select(ancestor => ancestor.Through(id => Array.Exists(Schema.Columns, column => column.Id == id) ? id : null));

    public override bool CanSeek(int columnId) => inner.CanSeek(columnId);

    public override Found Find(Query query, List<PlanStep>? steps = null)
    {
        Filter pushed = query.Filter.Assuming(externalsHold: true);
        IReadOnlyCollection<int> wanted = query.ColumnsWithFilter(Schema) ?? [.. Schema.Columns.Select(column => column.Id)];
        RecordStream records = inner.Run(new(pushed) { Columns = wanted, InAnyOrder = query.InAnyOrder }, steps);
        return new(
            new Stream(records, inner.Schema, Array.ConvertAll(shown, term => term.Position)),
            !query.Filter.HasExternalPart,
            IsOrdered: false
        );
    }

    private static TableSchema SchemaOf(TableSchema whole, Term[] shown) =>
        new(TableDefinition.Made(whole.Name, Array.ConvertAll(shown, term => whole.Columns[term.Position] with { Name = term.Name })));

    private sealed class Stream(RecordStream records, TableSchema whole, int[] positions) : RecordStream
    {
        private readonly Trimmer _trimmer = new(whole, positions);
        private readonly ByteBuffer _record = new();

        public override ReadOnlySpan<byte> Record => _record.Span;

        public override RecordId Id => records.Id;

        public override bool Next()
        {
            if (!records.Next())
                return false;
            _record.Set(_trimmer.Trim(records.Record));
            return true;
        }

        public override RecordStream[] Split(Func<Predicate>? newSieve = null) =>
            Array.ConvertAll(records.Split(), share => new Stream(share, whole, positions));

        public override void Dispose()
        {
            records.Dispose();
            base.Dispose();
        }
    }
}
