using PSRecordDb.Engine.Text;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Input;

/// <summary>The type that a column's values lead to.</summary>
/// <param name="IsFirm">More values can only overturn it by being refused when they are stored, so a sample will do.</param>
/// <param name="Doubt">Why it is text though it looks like something else.</param>
internal sealed record Verdict(DataType Kind, Notation Notation = default, bool IsFirm = false, Doubt? Doubt = null)
{
    /// <summary>Why it is not text though it may be.</summary>
    public Doubt? Caution { get; init; }

    /// <summary>It is text only because it has no values, or none but such as n/a.</summary>
    public bool LacksValues { get; init; }

    /// <summary>For objects that are all of one type but for such text as n/a: that type.</summary>
    public DataType? UsualKind { get; init; }

    /// <summary>Numbers that a later row must not have, if it is firm, besides those that the type rules out.</summary>
    public NumberTraits OverturnedBy { get; init; }
}

/// <param name="Problem">Continues the cell's quoted text.</param>
/// <param name="Remedy">Null if there is none, or none but to name the type.</param>
internal sealed record Doubt(long Row, string Cell, string Problem, string? Remedy)
{
    private const string Stray = nameof(Stray);

    /// <summary>A type that takes every cell once it is named, along with the remedy if there is one.</summary>
    public DataType? Type { get; init; }

    /// <summary>Columns whose doubts have the same cause share a warning.</summary>
    public string Cause
    {
        get => field ?? $"{Problem} {Remedy}";
        init;
    }

    /// <summary>The cell is one of a few that are not of the column's kind, such as n/a among numbers.</summary>
    public bool IsStray => Cause == Stray;

    public static Doubt OfStray(long row, ReadOnlySpan<byte> cell, string noun) =>
        About(row, cell, $"is not {noun}") with
        {
            Cause = Stray,
        };

    public static Doubt About(long row, ReadOnlySpan<byte> cell, string problem, string? remedy = null) =>
        new(row, StoredText.Read(cell), problem, remedy);
}

/// <summary>What the rest of the input says about one column's text.</summary>
/// <param name="CommaIsLikely">The file has semicolons, or a column reads with decimal commas.</param>
/// <param name="CommaIsProven">The same, leaving out columns whose commas may as well set off the items of lists.</param>
/// <param name="OrderOfDates">See <see cref="RowSource.OrderOfDates"/>.</param>
internal sealed record Surroundings(bool CommaIsLikely, bool CommaIsProven, Func<byte, bool?>? OrderOfDates)
{
    public static Surroundings None { get; } = new(false, false, null);
}
