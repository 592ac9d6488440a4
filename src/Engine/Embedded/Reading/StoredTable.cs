using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Embedded.Heap;
using PSRecordDb.Engine.Embedded.Storage;
using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Spilling;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Embedded.Reading;

/// <summary>A schema and its file, for one thread. Every record that it gives out is whole and of the current version.</summary>
internal sealed class StoredTable(StoredTables tables, TableSchema schema)
{
    private readonly RecordLayout _layout = schema.Layout;
    private RecordBuilder? _upgrader;

    public StoredTables Tables => tables;

    public Transaction Transaction => tables.Transaction;

    public TableSchema Schema => schema;

    public PagedFile File { get; } = tables.Transaction.Open(schema.Definition.StorageId);

    public Scratch Scratch => tables.Transaction.Scratch;

    public Predicate Compile(Filter filter) => schema.Compile(filter, tables.Wildcards);

    public RowRules Rules() => new(schema, tables.Wildcards);

    /// <summary>Good until the next call. Its fields are not checked yet.</summary>
    [MethodImpl(Portable.Inline)]
    public ReadOnlySpan<byte> Current(ReadOnlySpan<byte> stored)
    {
        if (RecordLayout.VersionOf(stored) != _layout.Version)
            return schema.Upgrade(stored, _upgrader ??= RecordBuilder.ForReading(_layout));
        _layout.RequireFixedPart(stored);
        return stored;
    }

    public RecordId? TryRead(Place place, ByteBuffer record)
    {
        if (HeapReader.TryRead(File, place, record) is not RecordId id)
            return null;
        try
        {
            ReadOnlySpan<byte> current = Current(record.Span);
            if (current != record.Span)
                record.Set(current);
            _layout.Validate(record.Span);
            return id;
        }
        catch (EngineException error) when (error.NeedsPlace)
        {
            throw File.Damage(place.Page, error.Fault.Problem);
        }
    }

    /// <summary>Reads a record that an index has named.</summary>
    public RecordId Read(Place place, ByteBuffer record) =>
        TryRead(place, record) ?? throw File.Damage(place.Page, $"an index names slot {place.Slot}, which holds no record");

    public IndexKeys KeysOf(IndexDefinition index) => new(this, index);
}
