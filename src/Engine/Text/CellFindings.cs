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
    private string? _code;
    private string? _possibleCode;
    private bool _hasFraction;

    /// <summary>The column holds numbers, and nobody is known to have chosen that.</summary>
    public bool WatchesNumbers { get; init; }

    /// <summary>Traits of a written number that the number does not keep, and that would have made a new column text.</summary>
    public NumberTraits CodeTraits { get; set; }

    /// <summary>The same for traits that show a code only among whole numbers, as 12E3 and 123 456 do.</summary>
    public NumberTraits PossibleCodeTraits { get; init; }

    /// <summary>The column came from real numbers, so 08 is a month or an hour, and no code.</summary>
    public bool AllowsTwoDigits { get; init; }

    /// <summary>The first cell that is a code, such as 01067.</summary>
    public string? FirstCode => _code ?? (_hasFraction ? null : _possibleCode);

    /// <summary>That cell cannot be a number, so a column that holds objects has kept it as text.</summary>
    public bool HasCertainCode => _code is not null;

    /// <summary>A cell is written like 2.10, which as a version is not 2.1.</summary>
    public bool HasPaddedFraction { get; private set; }

    /// <summary>Some stored numbers, as text, that the input gave again with more or fewer final zeros.</summary>
    public List<string> Rescaled => field ??= [];

    /// <summary>Why the first of the strays did not fit.</summary>
    public Fault? FirstStray { get; private set; }

    /// <summary>The first few different cells that did not fit the usual type of an object column.</summary>
    public List<string> Strays => field ??= [];

    /// <summary>The type of a number that was too large or too fine for the usual type of an object column.</summary>
    public DataType? WiderKind { get; private set; }

    /// <summary>The first cells that were kept as text, leaving out the blank ones. A few words stand for each long one.</summary>
    public List<byte[]> Texts => field ??= [];

    [MethodImpl(Portable.Inline)]
    public void NoteText(ReadOnlySpan<byte> text)
    {
        if (!text.IsEmpty && Texts.Count < MostTexts && !StoredText.Trim(text).IsEmpty)
            Texts.Add(text.Length > LongestText ? "long text"u8.ToArray() : text.ToArray());
    }

    /// <summary>True if the number is certainly a code.</summary>
    [MethodImpl(Portable.Inline)]
    public bool NoteNumber(ReadOnlySpan<byte> text, in NumberText number)
    {
        _hasFraction |= number.Has(NumberTraits.Fraction);
        HasPaddedFraction |= number.Has(NumberTraits.PaddedFraction);
        return number.Has(CodeTraits | PossibleCodeTraits) && NoteCode(text, number);
    }

    /// <summary>For a cell that is no number: 6.7.1 shows that 6.7 was a version.</summary>
    public void NoteOtherText(ReadOnlySpan<byte> text)
    {
        if (WatchesNumbers && _code is null && text.Length < LongestText && StoredText.Read(text) is var cell && IsVersion(cell))
            _code = cell;
    }

    public void NoteWiderKind(DataType kind) =>
        WiderKind = WiderKind is null or DataType.Long || kind == DataType.Double ? kind : WiderKind;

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

    private static bool IsVersion(string text) =>
        text.Split('.') is { Length: 3 or 4 } parts
        && Array.TrueForAll(parts, part => part.Length > 0 && part.All(c => c is >= '0' and <= '9'));

    private bool NoteCode(ReadOnlySpan<byte> text, in NumberText number)
    {
        if (number.Has(NumberTraits.SignedExponent) || (AllowsTwoDigits && text is [(byte)'0', _]))
            return false;
        if (number.Has(CodeTraits))
            _code ??= StoredText.Read(text);
        else
            _possibleCode ??= StoredText.Read(text);
        return number.Has(CodeTraits);
    }
}
