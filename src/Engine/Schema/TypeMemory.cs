using PSRecordDb.Engine.Text;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Schema;

/// <summary>Where a column's type came from. The numbers are stored.</summary>
internal enum TypeOrigin
{
    /// <summary>A release that kept no such record made the column, or last rewrote its table.</summary>
    Unknown,

    Chosen,

    /// <summary>Inferred from the values of a load.</summary>
    Guessed,

    /// <summary>The column is text only because the load that made it had no values for it.</summary>
    Pending,
}

/// <summary>Why a column is text though it looked like something else, if a later load can settle that. The numbers are stored.</summary>
internal enum TextDoubt
{
    None,

    /// <summary>It was not clear how its dates or numbers are written.</summary>
    Notation,

    /// <summary>A few cells were such as n/a.</summary>
    Strays,
}

/// <summary>What a column remembers of its type, so that later input is read as earlier input was.</summary>
internal sealed record TypeMemory(TypeOrigin Origin)
{
    public static TypeMemory None { get; } = new(TypeOrigin.Unknown);

    public static TypeMemory Chosen { get; } = new(TypeOrigin.Chosen);

    /// <summary>The type is that of the first objects' values, and was not read from text.</summary>
    public bool CameTyped { get; init; }

    public TextDoubt Doubt { get; init; }

    /// <summary>A load has given the column a wider type than it was made with.</summary>
    public bool WasWidened { get; init; }

    /// <summary>For a column that was widened to object: the type that it had, which values still take if they fit it.</summary>
    public DataType? UsualKind { get; init; }

    /// <summary>Whether the first times were in UTC or local. Null if they were text, or both, or had no zone.</summary>
    public bool? HasUtcTimes { get; init; }

    /// <summary>The order of day and month, and the decimal mark, that input last showed.</summary>
    public Notation Notation { get; init; }
}
