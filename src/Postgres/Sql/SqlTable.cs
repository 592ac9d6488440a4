using System.Security.Cryptography;

namespace PSRecordDb.Postgres;

/// <summary>
/// A table on the server: the id, the users' columns, and for each index a column with its key's bytes. Those are the embedded
/// store's, so keys are equal, and ranges found, just as there. A key with a null is followed by the id, and so collides with nothing.
/// </summary>
internal sealed class SqlTable
{
    public const int StampBits = 16;
    private const int StampMask = (1 << StampBits) - 1;

    private readonly int _stamp;
    private readonly ByteBuffer _bytes = new();
    private readonly KeyMaker[] _keys;

    private SqlTable(Transaction transaction, TableSchema schema)
    {
        Transaction = transaction;
        _stamp = (int)transaction.Catalog.DatabaseId ^ (schema.Definition.Id << StampBits);
        _keys = Array.ConvertAll(schema.Definition.Indexes, index => new KeyMaker(schema, index.Columns));
        Schema = schema;
        Name = transaction.Names.Table(schema.Definition);
        Parts = Array.ConvertAll(schema.Columns, SqlValues.ColumnsOf);
        KeyColumns = Array.ConvertAll(schema.Definition.Indexes, SqlColumn.KeyOf);
    }

    public static SqlColumn IdColumn { get; } = new(SqlNames.Id, "bigint", NpgsqlDbType.Bigint, typeof(long));

    public Transaction Transaction { get; }

    public TableSchema Schema { get; }

    public string Name { get; }

    public SqlIndexes Indexes => new(Transaction.Names, Schema.Definition);

    /// <summary>For each of the schema's columns.</summary>
    public SqlColumn[][] Parts { get; }

    /// <summary>For each of the schema's indexes.</summary>
    public SqlColumn[] KeyColumns { get; }

    public IEnumerable<SqlColumn> Columns => [IdColumn, .. Parts.SelectMany(parts => parts), .. KeyColumns];

    /// <summary>In SQL: the definition has changed since a reader took its snapshot, or a writer read the catalog.</summary>
    private string IsOutdated =>
        Transaction.Writes
            ? $"NOT EXISTS (SELECT FROM {Transaction.Names.Definitions} WHERE id = {Statement.Number(Schema.Definition.Id)} "
                + $"AND sha256(definition) = decode('{Fingerprint}', 'hex'))"
            : $"coalesce((SELECT {Catalog.IsReplaced} FROM {Transaction.Names.Definitions} "
                + $"WHERE id = {Statement.Number(Schema.Definition.Id)}), false)";

    public Searches Searches =>
        Transaction.Searches.TryGetValue(Schema.Definition.Id, out Searches? known)
            ? known
            : Transaction.Searches[Schema.Definition.Id] = new(this);

    private string Fingerprint => Convert.ToHexString(SHA256.HashData(DefinitionCodec.ToBytes(Schema.Definition)));

    private Claim Whole => new(ClaimKind.WholeTable, Schema.Definition.Id);

    /// <summary>For a table that is being made or changed.</summary>
    public static SqlTable Unchecked(Transaction transaction, TableSchema schema) => new(transaction, schema);

    /// <summary>The transaction's next request makes sure that no other tool has altered the table.</summary>
    public static SqlTable Open(Transaction transaction, TableSchema schema)
    {
        var table = new SqlTable(transaction, schema);
        transaction.TableUses++;
        int id = schema.Definition.Id;
        var shape = new Claim(ClaimKind.Shape, id);
        bool isFirstUse = !transaction.Holds(shape) && !transaction.Held.NewTables.Contains(id);
        if (isFirstUse && !schema.Definition.IsSystem)
            transaction.ShareDefinitions([schema.Name]);
        if (isFirstUse && !transaction.Catalog.Has(schema))
            throw DefinitionLocks.Changed();
        if (transaction.Writes && schema.Definition.Role != TableRole.User)
            transaction.JoinHistory();
        transaction.Hold(shape, table.ShapeCheck);
        if (isFirstUse && !transaction.Writes)
        {
            // Version 0.2 takes no lock on the name, and may rewrite the table, which an older snapshot would then find empty.
            transaction.Link.Defer($"LOCK {table.Name} IN ACCESS SHARE MODE");
            transaction.Link.Defer(new Statement($"SELECT {table.IsOutdated}").Reading(RequireCurrent));
        }

        return table;
    }

    /// <summary>
    /// The id column holds a record's place, and below that a random stamp. A restore winds the sequence of places back, and an id from
    /// before it must not lead to a newer record.
    /// </summary>
    public RecordId IdOf(long number) => new(Place.FromOrdinal(number >> StampBits), _stamp ^ ((int)number & StampMask));

    /// <summary>Gives back the id only if that is one of this table's.</summary>
    public long NumberOf(RecordId id) => (id.Place.Ordinal << StampBits) | (long)((id.Stamp ^ _stamp) & StampMask);

    /// <summary>Keeps every other writer out of it.</summary>
    public void LockWhole()
    {
        if (Transaction.Holds(Whole))
            return;
        Searches? searched = Transaction.Searches.GetValueOrDefault(Schema.Definition.Id) is { NeedsCheck: true } own ? own : null;
        Transaction.Hold(Whole, () => $"LOCK {Name} IN EXCLUSIVE MODE");
        searched?.Check();
    }

    /// <summary>What makes a writer's records stay as it has read them. It needs nothing while no other writer can get at them.</summary>
    public RowLock LockToChange =>
        !Transaction.Writes
        || Transaction.Holds(Whole)
        || Schema.Definition.Role == TableRole.Internal
        || (Schema.Definition.Role == TableRole.Tracked && Transaction.Holds(new(ClaimKind.HistoryAlone)))
            ? RowLock.None
            : RowLock.Whole;

    /// <summary>Null for a key with a null.</summary>
    public byte[]? WholeKeyOf(IndexDefinition index, ReadOnlySpan<byte> record) =>
        WriteKey(Array.FindIndex(Schema.Definition.Indexes, each => each.Slot == index.Slot), record) ? _bytes.ToArray() : null;

    /// <param name="number">The index's place among the schema's.</param>
    public byte[] StoredKeyOf(int number, RecordId id, ReadOnlySpan<byte> record)
    {
        if (!WriteKey(number, record) && Schema.Definition.Indexes[number].IsUnique)
            id.Place.Write(_bytes.Extend(Place.Size));
        return _bytes.ToArray();
    }

    /// <summary>Puts a record's values in the order of <see cref="Columns"/>.</summary>
    public void FillRow(RecordId id, ReadOnlySpan<byte> record, object?[] row)
    {
        int at = 0;
        row[at++] = NumberOf(id);
        for (int i = 0; i < Parts.Length; i++)
        {
            Field field = Schema.Layout.Fields[i];
            object? remainder = null;
            row[at++] = field.IsNull(record) ? null : SqlValues.ToServer(field.Kind, field.Bytes(record), out remainder);
            if (Parts[i].Length > 1)
                row[at++] = remainder;
        }

        for (int i = 0; i < KeyColumns.Length; i++)
            row[at++] = StoredKeyOf(i, id, record);
    }

    /// <summary>A record whose key another has too, or null.</summary>
    public byte[]? FindRepeatedKey(IndexDefinition index)
    {
        string key = SqlNames.OfKey(index);
        var reader = new RowReader(this);
        string repeated = $"SELECT {key} FROM {Name} GROUP BY 1 HAVING count(*) > 1 ORDER BY 1 LIMIT 1";
        byte[]? record = null;
        Transaction.Link.Run(
            new Statement($"SELECT {reader.List} FROM {Name} WHERE {key} = ({repeated}) ORDER BY 1 LIMIT 2").Reading(row =>
                record = reader.RecordOf(row).ToArray()
            )
        );
        return record;
    }

    private static void RequireCurrent(NpgsqlDataReader row)
    {
        if (row.GetBoolean(0))
            throw DefinitionLocks.Changed();
    }

    private bool WriteKey(int number, ReadOnlySpan<byte> record)
    {
        bool isWhole = _keys[number].Write(record, _bytes.Clear());
        KeyCodec.Shorten(_bytes);
        return isWhole;
    }

    private Statement ShapeCheck() =>
        Statement
            .With(
                $"SELECT {IsOutdated}, array(SELECT attname::text || ' ' || format_type(atttypid, atttypmod) FROM pg_attribute WHERE "
                    + "attrelid = to_regclass($1) AND attnum > 0 AND NOT attisdropped), "
                    + "array(SELECT indexrelid::regclass::text FROM pg_index WHERE indrelid = to_regclass($1))",
                Name
            )
            .Reading(row =>
            {
                if (DifferenceFrom(row.GetFieldValue<string[]>(1), row.GetFieldValue<string[]>(2)) is not { } difference)
                    return;
                RequireCurrent(row);
                throw new EngineException(
                    ErrorKind.DatabaseCorrupt,
                    $"Table '{Schema.Name}' has been altered by another tool: {difference}."
                )
                {
                    Table = Schema.Name,
                    Remedy = "Undo that there, or remove the table with Remove-RdbTable.",
                };
            });

    private string? DifferenceFrom(string[] columns, string[] indexes)
    {
        string[] expected = [.. Columns.Select(column => $"{column.Name} {column.Type}")];
        IEnumerable<string> ours = Schema.Definition.Indexes.Select(index => SqlNames.OfIndex(Schema.Definition.Id, index));
        return columns.Length == 0
            ? "it is gone"
            : expected
                .Except(columns)
                .Select(column => $"it lacks the column {column}")
                .Concat(columns.Except(expected).Where(column => !SqlNames.IsOfKey(column)).Select(column => $"it has a column {column}"))
                .Concat(
                    ours.Where(name => !Array.Exists(indexes, index => index.EndsWith(name, StringComparison.Ordinal)))
                        .Select(name => $"it lacks the index {name}")
                )
                .FirstOrDefault();
    }
}
