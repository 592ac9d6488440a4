using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Input;

/// <summary>The type that a column's values lead to.</summary>
/// <param name="IsFirm">More values can only overturn it by being refused when they are stored, so a sample will do.</param>
/// <param name="Doubt">Why it is text though it looks like something else.</param>
internal sealed record Verdict(DataType Kind, Notation Notation = default, bool IsFirm = false, Doubt? Doubt = null);

/// <param name="Problem">Continues the cell's quoted text.</param>
/// <param name="Remedy">Null if the only remedy is to name the type.</param>
internal sealed record Doubt(long Row, string Cell, string Problem, string? Remedy)
{
    /// <summary>False if the cell would be refused by a column of the type that it looks like.</summary>
    public bool TypeWouldHelp { get; init; } = true;

    public static Doubt About(long row, ReadOnlySpan<byte> cell, string problem, string? remedy = null) =>
        new(row, StoredText.Read(cell), problem, remedy);
}

/// <summary>What the texts of a column say about one family of types.</summary>
internal abstract class Evidence
{
    /// <summary>Cells that look like this family.</summary>
    public long Hits { get; private set; }

    /// <summary>The first cell that does not.</summary>
    public Doubt? Spoiler { get; private set; }

    protected abstract string Noun { get; }

    public bool Observe(ReadOnlySpan<byte> text, long row)
    {
        bool hit = Take(text, row);
        if (hit)
            Hits++;
        else
            Spoiler ??= Doubt.About(row, text, $"is not {Noun}", "Correct the cell, or name it in -NullValue") with
            {
                TypeWouldHelp = false,
            };
        return hit;
    }

    /// <summary>For a column whose every cell was a hit.</summary>
    public abstract Verdict Decide(bool decimalCommaIsLikely);

    protected abstract bool Take(ReadOnlySpan<byte> text, long row);
}

internal sealed class BoolEvidence : Evidence
{
    protected override string Noun => "True or False";

    public override Verdict Decide(bool decimalCommaIsLikely) => new(DataType.Bool, IsFirm: true);

    protected override bool Take(ReadOnlySpan<byte> text, long row) => ValueText.ParseTrueOrFalse(text) is not null;
}

internal sealed class GuidEvidence : Evidence
{
    protected override string Noun => "a guid";

    public override Verdict Decide(bool decimalCommaIsLikely) => new(DataType.Guid, IsFirm: true);

    protected override bool Take(ReadOnlySpan<byte> text, long row) => text.Length == 36 && ValueText.ParseGuid(text) is not null;
}
