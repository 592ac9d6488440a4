using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Text;

/// <summary>What a converter has noticed in a column's cells that may mean that the column no longer has the right type.</summary>
internal sealed class CellFindings
{
    private const int MostStrays = 5;
    private const int MostRescaled = 100;
    private const int MostTexts = 100;
    private const int LongestText = 80;

    /// <summary>Traits of a written number that the number does not keep, and that would have made a new column text.</summary>
    public NumberTraits CodeTraits { get; set; }

    /// <summary>The first cell with such a trait, as 01067.</summary>
    public string? FirstCode { get; private set; }

    /// <summary>A cell is written like 2.10, which as a version is not 2.1.</summary>
    public bool HasPaddedFraction { get; private set; }

    /// <summary>Some stored numbers, as text, that the input gave again with more or fewer final zeros.</summary>
    public List<string> Rescaled => field ??= [];

    /// <summary>Why the first of the strays did not fit.</summary>
    public Fault? FirstStray { get; private set; }

    /// <summary>The first few different cells that did not fit the usual type of an object column.</summary>
    public List<string> Strays => field ??= [];

    /// <summary>The first cells that were kept as text, leaving out the blank ones. A few words stand for each long one.</summary>
    public List<byte[]> Texts => field ??= [];

    [MethodImpl(Portable.Inline)]
    public void NoteText(ReadOnlySpan<byte> text)
    {
        if (!text.IsEmpty && Texts.Count < MostTexts && !StoredText.Trim(text).IsEmpty)
            Texts.Add(text.Length > LongestText ? "long text"u8.ToArray() : text.ToArray());
    }

    /// <summary>True if the number is a code.</summary>
    [MethodImpl(Portable.Inline)]
    public bool NoteNumber(ReadOnlySpan<byte> text, in NumberText number)
    {
        HasPaddedFraction |= number.Has(NumberTraits.PaddedFraction);
        if (!number.Has(CodeTraits) || number.Has(NumberTraits.SignedExponent))
            return false;
        FirstCode ??= StoredText.Read(text);
        return true;
    }

    public void NoteRescaled(decimal stored)
    {
        if (Rescaled.Count < MostRescaled)
            Rescaled.Add(ValueText.Format(stored));
    }

    public void NoteStray(string cell, Func<Fault> reason)
    {
        FirstStray ??= reason();
        if (Strays.Count < MostStrays && !Strays.Contains(cell, CaseFold.Names))
            Strays.Add(cell);
    }
}
