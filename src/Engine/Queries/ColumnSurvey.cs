using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Queries;

/// <summary>
/// Looks at what a column holds, where its type does not say enough. For a join or a view it reads the tables that the column
/// comes from, since their filters may have effects and must run only once.
/// </summary>
internal sealed class ColumnSurvey(RecordSource source, int columnId)
{
    private const int SampleSize = 1000;

    private DataType? _kind;

    /// <summary>
    /// The column's type. For an object column, the commonest type besides text among its first values: String if they are
    /// all text, Object if they are lists or objects, and Null if there are none.
    /// </summary>
    public DataType Kind => _kind ??= Declared == DataType.Object ? CommonestKind() : Declared;

    private DataType Declared => source.Schema.FieldOf(columnId).Kind;

    /// <summary>The type and bytes of a value that is not null. In an object column, those of the single value inside.</summary>
    public static DataType Unwrap(in Field field, ReadOnlySpan<byte> record, out ReadOnlySpan<byte> value)
    {
        value = field.Bytes(record);
        if (field.Kind != DataType.Object)
            return field.Kind;
        var reader = new ByteReader(value);
        var kind = (DataType)reader.Byte();
        if (kind >= DataType.Object)
            return DataType.Object;
        value = reader.Counted();
        return kind;
    }

    /// <summary>The column's texts, in at least the records that meet the conditions.</summary>
    /// <param name="conditions">Without external parts.</param>
    public IEnumerable<string> Texts(Filter[] conditions, long first = long.MaxValue) => Read(conditions, first, TextIn).OfType<string>();

    public IEnumerable<string> SampleOfTexts() => Read([], SampleSize, TextIn).OfType<string>();

    private static string? TextIn(Field field, RecordStream records) =>
        Unwrap(field, records.Record, out ReadOnlySpan<byte> value) == DataType.String ? StoredText.Read(value) : null;

    private DataType CommonestKind() =>
        Read([], SampleSize, (field, records) => Unwrap(field, records.Record, out _))
            .GroupBy(kind => kind)
            .OrderBy(same => same.Key == DataType.String)
            .ThenByDescending(same => same.Count())
            .Select(same => same.Key)
            .FirstOrDefault();

    /// <param name="conditions">Without external parts. Those that also concern another table are left out.</param>
    private IEnumerable<T> Read<T>(Filter[] conditions, long first, Func<Field, RecordStream, T> take)
    {
        foreach ((RecordSource table, Dictionary<int, int> ids) in Origins())
        {
            IEnumerable<Filter> own = conditions.Where(condition => condition.Columns().All(id => IsAlike(id, table, ids)));
            Filter filter = Filter.AllOf(
                [.. own.Select(condition => condition.Renumbered(id => ids[id])), new Filter.Not(new Filter.IsNull(ids[columnId]))]
            );
            Field field = table.Schema.FieldOf(ids[columnId]);
            using RecordStream records = table.Run(new(filter) { Columns = [ids[columnId]], First = first });
            while (records.Next())
                yield return take(field, records);
        }
    }

    /// <summary>A key that both sides of a join share may have another type in the result than in its table.</summary>
    private bool IsAlike(int id, RecordSource table, Dictionary<int, int> ids) =>
        ids.TryGetValue(id, out int own) && table.Schema.FieldOf(own).Kind == source.Schema.FieldOf(id).Kind;

    /// <summary>Each with the ids that the source's columns have there.</summary>
    private IEnumerable<(RecordSource Table, Dictionary<int, int> Ids)> Origins() =>
        source is JoinSource or FilteredSource or ProjectedSource
            ? source
                .Ancestors()
                .Where(ancestor => ancestor.Ids.ContainsValue(columnId))
                .Select(ancestor => ((RecordSource)ancestor.Table, ancestor.Ids.ToDictionary(each => each.Value, each => each.Key)))
            : [(source, source.Schema.Columns.ToDictionary(column => column.Id, column => column.Id))];
}
