using System.Collections;
using System.Management.Automation;
using System.Runtime.CompilerServices;
using PSRecordDb.Engine;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Values;
using PSRecordDb.Hosting;

namespace PSRecordDb.Records;

/// <summary>Which columns of which table some records show, and the making of those records.</summary>
internal sealed class RecordShape
{
    private const int LargestKeptWhole = 1024;
    private static readonly ConditionalWeakTable<TableSchema, Layout> WholeRecords = new();
    private readonly Layout _layout;
    private RecordBuilder? _trimmer;
    private bool _offeredView;

    /// <param name="properties">Names or wildcards; null for every column.</param>
    public RecordShape(RdbDatabase database, ulong databaseId, TableSchema schema, string[]? properties = null, bool withId = false)
    {
        Database = database;
        DatabaseId = databaseId;
        Schema = schema;
        _layout =
            properties is null && !withId
                ? WholeRecords.GetValue(schema, static whole => new(whole, null, false))
                : new(schema, properties, withId);
    }

    public RdbDatabase Database { get; }

    public ulong DatabaseId { get; }

    public TableSchema Schema { get; }

    /// <summary>Each record stands for several, and so cannot be piped to a change as the one that it was.</summary>
    public bool HidesIds { get; set; }

    public int[] Positions => _layout.Positions;

    /// <summary>One for each position, and then perhaps the record id's.</summary>
    public string[] Names => _layout.Names;

    public static int[] Select(TableSchema schema, string[]? properties)
    {
        int[] all = new int[schema.Columns.Length];
        for (int i = 0; i < all.Length; i++)
            all[i] = i;
        return properties is null
            ? all
            :
            [
                .. properties
                    .SelectMany(name =>
                        Wildcards.Select(all, i => schema.Columns[i].Name, name) is { Count: > 0 } found
                            ? found
                            : throw schema.NoSuchColumn(name)
                    )
                    .Distinct(),
            ];
    }

    /// <summary>Which of the shown columns has this name, or -1.</summary>
    public int IndexOf(string name) => Array.IndexOf(Positions, Schema.Find(name));

    public Field FieldOf(int index) => Schema.Layout.Fields[Positions[index]];

    public object? Decode(int index, RecordId? id, ReadOnlySpan<byte> record) =>
        index == Positions.Length ? new RdbRecordId(id!.Value) : HostValues.FromEngine(FieldOf(index).Read(record));

    [MethodImpl(Portable.Hot)]
    public PSObject ToRecord(RecordId? id, ReadOnlySpan<byte> record)
    {
        RdbRecord made = _layout.Prototype.With(
            this,
            HidesIds || Schema.Definition.Id == TableDefinition.MadeId ? null : id,
            (record.Length > LargestKeptWhole && Positions.Length < Schema.Columns.Length ? Trim(record) : record).ToArray()
        );
        if (_layout.NeedsNotes)
            return WithNotes(new(made), id, record);
        if (!_offeredView && id is not null)
            OfferView(made);
        return new(made);
    }

    public void WriteAll(RecordStream records, Cmdlet command)
    {
        while (records.Next())
            command.WriteObject(ToRecord(records.Id, records.Record));
    }

    public PSObject ToCustomObject(RecordId id, ReadOnlySpan<byte> record) => WithNotes(CustomResult.Create(), id, record);

    public Hashtable ToHashtable(RecordId id, ReadOnlySpan<byte> record)
    {
        var table = new Hashtable(Names.Length, StringComparer.OrdinalIgnoreCase);
        for (int i = 0; i < Names.Length; i++)
            table.Add(Names[i], Decode(i, id, record));
        return table;
    }

    private PSObject WithNotes(PSObject target, RecordId? id, ReadOnlySpan<byte> record)
    {
        for (int i = 0; i < Names.Length; i++)
            target.Properties.Add(new PSNoteProperty(Names[i], Decode(i, id, record)), preValidated: true);
        return target;
    }

    private void OfferView(RdbRecord first)
    {
        _offeredView = true;
        TableViews.Offer(first.GetType().FullName!, Names, first.GetValue);
    }

    /// <summary>A record keeps its bytes, so large values that it does not show are left behind. Its key stays, to find it by.</summary>
    private ReadOnlySpan<byte> Trim(ReadOnlySpan<byte> record) =>
        (_trimmer ??= RecordBuilder.ForReading(Schema.Layout)).Keep(_layout.Kept, record);

    private sealed class Layout
    {
        public Layout(TableSchema schema, string[]? properties, bool withId)
        {
            Positions = Select(
                schema,
                withId && properties is not null
                    ? Array.FindAll(properties, name => schema.Find(name) >= 0 || !Engine.Schema.Names.Same(name, RdbRecordId.PropertyName))
                    : properties
            );
            Names = Array.ConvertAll(Positions, position => schema.Columns[position].Name);
            Kept = schema.PrimaryKey is { } key
                ? [.. Positions, .. Array.ConvertAll(key.Columns, part => schema.PositionOf(part.Id))]
                : Positions;
            NeedsNotes = Array.Exists(Names, RecordClasses.ClashesWithMethod);
            if (!withId)
                return;
            if (Array.Exists(Names, name => Engine.Schema.Names.Same(name, RdbRecordId.PropertyName)))
            {
                throw new EngineException(
                    ErrorKind.InvalidSchema,
                    $"Table '{schema.Name}' has a column RecordId of its own, so -IncludeRecordId cannot add one."
                )
                {
                    Table = schema.Name,
                    Remedy = "Leave that column out with -Property.",
                };
            }

            Names = [.. Names, RdbRecordId.PropertyName];
        }

        public int[] Positions { get; }

        public int[] Kept { get; }

        public string[] Names { get; }

        /// <summary>The columns are note properties, on a class that has none of its own.</summary>
        public bool NeedsNotes { get; }

        public RdbRecord Prototype => field ??= RecordClasses.PrototypeFor(NeedsNotes ? [] : Names);
    }
}
