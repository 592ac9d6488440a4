namespace PSRecordDb.Postgres;

/// <summary>
/// A table's definition as stored: arrays within arrays, in the bytes of an object column. What is read is trusted in
/// nothing.
/// </summary>
internal static class DefinitionCodec
{
    public static byte[] ToBytes(TableDefinition table) =>
        ValueCodec.ToBytes(
            DataType.Object,
            Row(
                table.Id,
                table.Name,
                (int)table.Role,
                table.Version,
                Rows(
                    table.Columns,
                    c => Row(c.Id, c.Name, c.Type.Name, c.NotNull, c.Identity, c.CaseSensitive, c.Default, c.Fill, c.AddedIn)
                ),
                Rows(TypeMemoryCodec.EntriesOf(table), d => Row(d.Id, (int)d.Kind, d.AddedIn, d.DroppedIn)),
                Rows(
                    table.Indexes,
                    x =>
                        Row(
                            x.Name,
                            (int)x.Kind,
                            x.Slot,
                            Rows(x.Columns, c => Row(c.Id, c.CaseSensitive)),
                            x.Reference is { } to ? Row(to.TableId, to.Slot, (int)to.OnDelete) : null
                        )
                ),
                Rows(table.Checks, check => Row(check.Name, FilterCodec.ToBytes(check.Filter)))
            )
        )!;

    public static TableDefinition Read(byte[] bytes) => TypeMemoryCodec.Resolve(ReadAsStored(bytes));

    public static EngineException Nonsense() =>
        new(ErrorKind.DatabaseCorrupt, "The catalog in _rdb_tables makes no sense.")
        {
            Remedy = "Restore the schema from a backup with pg_restore.",
        };

    private static TableDefinition ReadAsStored(byte[] bytes) =>
        ObjectCodec.Read(bytes)
            is object?[]
                and [int id, string name, int role, int version, object?[] columns, object?[] dropped, object?[] indexes, object?[] checks]
            ? new(
                id,
                name,
                id,
                version,
                Array.ConvertAll(columns, ReadColumn),
                Array.ConvertAll(dropped, ReadDropped),
                Array.ConvertAll(indexes, ReadIndex),
                Array.ConvertAll(checks, ReadCheck)
            )
            {
                Role = (TableRole)role,
            }
            : throw Nonsense();

    private static object?[] Row(params object?[] values) => values;

    private static object?[] Rows<T>(T[] items, Converter<T, object?> row) => Array.ConvertAll(items, row);

    private static Column ReadColumn(object? row) =>
        row
            is object?[] values
                and [
                    int id,
                    string name,
                    string type,
                    bool notNull,
                    bool identity,
                    bool caseSensitive,
                    null
                    or byte[],
                    null
                    or byte[],
                    int addedIn,
                ]
            ? new(id, name, ColumnType.TryParse(type) ?? throw Nonsense())
            {
                NotNull = notNull,
                Identity = identity,
                CaseSensitive = caseSensitive,
                Default = (byte[]?)values[6],
                Fill = (byte[]?)values[7],
                AddedIn = addedIn,
            }
            : throw Nonsense();

    private static DroppedColumn ReadDropped(object? row) =>
        row is object?[] and [int id, int kind, int addedIn, int droppedIn]
            ? new(id, (DataType)kind, addedIn, droppedIn)
            : throw Nonsense();

    private static IndexDefinition ReadIndex(object? row) =>
        row is object?[] and [string name, int kind, int slot, object?[] columns, var reference]
            ? new(
                name,
                (IndexKind)kind,
                slot,
                Array.ConvertAll(columns, ReadIndexColumn),
                reference is object?[] and [int table, int target, int rule] ? new(table, target, (DeleteRule)rule) : null
            )
            : throw Nonsense();

    private static IndexColumn ReadIndexColumn(object? row) =>
        row is object?[] and [int id, bool caseSensitive] ? new(id, caseSensitive) : throw Nonsense();

    private static Check ReadCheck(object? row) =>
        row is object?[] and [string name, byte[] tree] ? new(name, FilterCodec.Read(tree)) : throw Nonsense();
}
