using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Catalog;
using PSRecordDb.Engine.Filters;
using PSRecordDb.Engine.Heap;
using PSRecordDb.Engine.Storage;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Tables;

/// <summary>A schema and its file, for one thread. Every record that it gives out is whole and of the current version.</summary>
internal sealed class Table(Session session, TableSchema schema)
{
    private readonly RecordLayout _layout = schema.Layout;
    private RecordBuilder? _upgrader;

    public Session Session => session;

    public TableSchema Schema => schema;

    public PagedFile File { get; } = session.Transaction.Open(schema.Definition.FileId);

    public Scratch Scratch => session.Transaction.Scratch;

    public Predicate Compile(Filter filter) => new FilterCompiler(schema.FieldOf, session.Wildcards).Compile(filter);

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
            throw File.Damage(place.Page, error.Message);
        }
    }

    /// <summary>Reads a record that an index has named.</summary>
    public RecordId Read(Place place, ByteBuffer record) =>
        TryRead(place, record) ?? throw File.Damage(place.Page, $"an index names slot {place.Slot}, which holds no record");

    public EngineException NoSuchRecord(string which) =>
        new(ErrorKind.RecordNotFound, $"Table '{schema.Name}' has no record {which}. It may have been removed.");

    public IndexKeys KeysOf(IndexDefinition index) => new(this, index);

    public IndexDefinition RequirePrimaryKey(string purpose) =>
        schema.PrimaryKey
        ?? throw new EngineException(
            ErrorKind.InvalidSchema,
            $"Table '{schema.Name}' has no primary key, which is needed {purpose}. Add one with Add-RdbConstraint -PrimaryKey."
        );
}
