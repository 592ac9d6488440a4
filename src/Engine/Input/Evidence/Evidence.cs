using PSRecordDb.Engine.Text;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Input;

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
            Spoiler ??= Doubt.OfStray(row, text, Noun);
        return hit;
    }

    /// <summary>The spoiler, with what more can be said of it.</summary>
    public virtual Doubt? ExplainSpoiler() => Spoiler;

    /// <summary>For a column whose every cell was a hit.</summary>
    public abstract Verdict Decide(Surroundings surroundings);

    protected abstract bool Take(ReadOnlySpan<byte> text, long row);
}

internal sealed class BoolEvidence : Evidence
{
    protected override string Noun => "True or False";

    public override Verdict Decide(Surroundings surroundings) => new(DataType.Bool, IsFirm: true);

    protected override bool Take(ReadOnlySpan<byte> text, long row) => PlainText.ParseTrueOrFalse(text) is not null;
}

internal sealed class GuidEvidence : Evidence
{
    protected override string Noun => "a guid";

    public override Verdict Decide(Surroundings surroundings) => new(DataType.Guid, IsFirm: true);

    protected override bool Take(ReadOnlySpan<byte> text, long row) => text.Length == 36 && PlainText.ParseGuid(text) is not null;
}
