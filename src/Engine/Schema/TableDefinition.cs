using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Text;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Schema;

/// <summary>What the catalog says of a table.</summary>
/// <param name="StorageId">The store's own number for where the records are.</param>
/// <param name="Version">Rises when a column is added or dropped. Each record names the version that wrote it.</param>
internal sealed record TableDefinition(
    int Id,
    string Name,
    int StorageId,
    int Version,
    Column[] Columns,
    DroppedColumn[] Dropped,
    IndexDefinition[] Indexes,
    Check[] Checks
)
{
    /// <summary>Lower ids are those of the tables in which a store describes the others.</summary>
    public const int FirstUserId = 5;

    /// <summary>The id of records that no store has.</summary>
    public const int MadeId = int.MaxValue;

    public TableRole Role { get; init; }

    public bool IsOfCatalog => Id < FirstUserId;

    /// <summary>Users can read it, but not change it.</summary>
    public bool IsSystem => IsOfCatalog || Role == TableRole.Internal;

    /// <summary>What a session finds it by.</summary>
    public string LookupName => Role == TableRole.Internal ? InternalName(Name) : Name;

    /// <summary>The other made records are a table's own as they once were, and those keep its key.</summary>
    public bool IsJoined => Id == MadeId && Indexes.Length == 0;

    /// <summary>No user's table can have such a name, so internal tables take none from them.</summary>
    public static string InternalName(string name) => '\0' + name;

    /// <summary>For records that are made of others.</summary>
    public static TableDefinition Made(string name, Column[] columns) => new(MadeId, name, 0, 0, columns, [], [], []);

    /// <summary>The definition for after every record has been written anew.</summary>
    public TableDefinition Rewritten() =>
        this with
        {
            Version = 0,
            Dropped = [],
            Columns = Array.ConvertAll(Columns, column => column with { AddedIn = 0, Fill = null }),
        };
}

/// <summary>The names are stored. A table of any role but the first needs format version 2.</summary>
internal enum TableRole
{
    User,

    /// <summary>A user's table that keeps history.</summary>
    Tracked,

    /// <summary>Holds history.</summary>
    Internal,
}

/// <param name="Id">Rises with the column's position, and is not used again while any record may hold the column.</param>
internal sealed record Column(int Id, string Name, ColumnType Type)
{
    public bool NotNull { get; init; }

    public bool Identity { get; init; }

    public bool CaseSensitive { get; init; }

    public byte[]? Default { get; init; }

    public object? DefaultValue => Default is null ? null : ValueCodec.Read(Type.Kind, Default);

    /// <summary>What records older than the column read: its default at the time it was added.</summary>
    public byte[]? Fill { get; init; }

    public int AddedIn { get; init; }

    public TypeMemory Memory { get; init; } = TypeMemory.None;

    /// <summary>In a join: the left side has a column of its real name.</summary>
    public bool IsRenamed { get; init; }

    /// <summary>The type that values take if they fit it, which for a column that was widened to object is the one it had.</summary>
    public ColumnType UsualType => Memory.UsualKind is DataType kind ? ColumnType.Of(kind) : Type;

    public CellConverter NewConverter(TextConventions conventions) =>
        new(UsualType, conventions) { KeepsStrays = Memory.UsualKind is not null };
}

/// <summary>Still takes its place in the records of versions from AddedIn up to DroppedIn.</summary>
internal sealed record DroppedColumn(int Id, DataType Kind, int AddedIn, int DroppedIn);

/// <summary>The names are stored.</summary>
internal enum IndexKind
{
    PrimaryKey,
    UniqueKey,
    ForeignKey,
    Index,
    UniqueIndex,
}

/// <summary>The names are stored.</summary>
internal enum DeleteRule
{
    Restrict,
    Cascade,
    SetNull,
}

internal sealed record IndexColumn(int Id, bool CaseSensitive);

/// <summary>An index, or a key and the index that enforces it.</summary>
/// <param name="Slot">Its number within the table. Another index may get it once this one is removed.</param>
internal sealed record IndexDefinition(string Name, IndexKind Kind, int Slot, IndexColumn[] Columns, Reference? Reference = null)
{
    public bool IsUnique => Kind is IndexKind.PrimaryKey or IndexKind.UniqueKey or IndexKind.UniqueIndex;

    public bool IsConstraint => Kind <= IndexKind.ForeignKey;

    public bool Uses(int columnId) => Array.Exists(Columns, column => column.Id == columnId);
}

/// <summary>The unique index that a foreign key refers to. Both give equal values the same key bytes.</summary>
internal sealed record Reference(int TableId, int Slot, DeleteRule OnDelete);

internal sealed record Check(string Name, Filter Filter);
