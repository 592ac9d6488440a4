using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Text;

namespace PSRecordDb.Engine.Csv;

/// <summary>
/// A cell that a spreadsheet would run as a formula, or that spells null, is exported in quotes behind an apostrophe, and
/// imported without it. So is such a cell that already starts with apostrophes, so nothing is ever confused.
/// </summary>
internal sealed class CsvEscape(bool formulas, string[]? nullValues)
{
    public const byte Mark = (byte)'\'';
    private readonly TextConventions _nulls = new(nullValues: nullValues);

    public bool HasNulls { get; } = nullValues is { Length: > 0 };

    [MethodImpl(Portable.Inline)]
    public bool IsNull(ReadOnlySpan<byte> cell) => _nulls.IsNull(cell);

    public bool Needs(ReadOnlySpan<byte> text, bool isNumber = false)
    {
        for (; !IsNull(text); text = text[1..])
        {
            if (text.IsEmpty || text[0] != Mark)
                return formulas && !isNumber && IsFormula(text);
        }

        return true;
    }

    private static bool IsFormula(ReadOnlySpan<byte> text)
    {
        while (text is [(byte)' ', ..] || text.StartsWith("\u3000"u8))
            text = text[(text[0] == ' ' ? 1 : 3)..];

        // Excel in East Asia takes the full-width forms of = + - and @ for the signs themselves.
        return (!text.IsEmpty && "=+-@\t\r\n"u8.IndexOf(text[0]) >= 0) || text is [0xEF, 0xBC, 0x9D or 0x8B or 0x8D or 0xA0, ..];
    }
}
