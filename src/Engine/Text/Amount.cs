using System.Globalization;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Text;

/// <summary>A number as a ledger shows it: $1,200.00, ($30.00), 5.00- or 9%.</summary>
/// <param name="Number">The same as plain text, with a minus sign in front if it is negative.</param>
/// <param name="Unit">Empty if it has none.</param>
internal sealed record Amount(byte[] Number, string Unit)
{
    private const int LongestText = 48;

    // Not every currency's code: some, such as PHP, TOP and ALL, more often mean something else.
    private const string UnitsInLetters =
        " USD EUR GBP JPY CNY CHF CAD AUD NZD SEK NOK DKK ISK PLN CZK HUF RON BGN INR BRL MXN ZAR SGD HKD "
        + "KRW AED SAR ILS RUB UAH kr Kr Fr z\u0142 K\u010D Ft lei Rs \u5186 \u5143 ";

    /// <summary>Dollars and pounds have no third decimal, so a comma in them sets off thousands.</summary>
    public bool ShowsThousands => Unit is "$" or "\u00A3" && Number is [.., (byte)',', _, _, _];

    /// <summary>Null unless the text is a number with a unit, brackets or a sign behind it.</summary>
    public static Amount? Split(ReadOnlySpan<byte> text, TextConventions conventions)
    {
        if (text.Length > LongestText)
            return null;
        string cell = StoredText.Read(text);
        int start = cell.AsSpan().IndexOfAny("0123456789".AsSpan());
        if (start < 0)
            return null;
        int end = cell.AsSpan().LastIndexOfAny("0123456789".AsSpan()) + 1;
        if (start > 0 && cell[start - 1] is '.' or ',' && (start == 1 || !char.IsLetter(cell[start - 2])))
            start--;
        string before = Tidy(cell[..start]);
        string after = Tidy(cell[end..]);
        int signs = 0;
        if (TakeOut(ref before, '('))
            signs += TakeOut(ref after, ')') ? 1 : 2;
        bool isDecorated = signs > 0 || after.Length > 0 || before.Trim('-', '+').Length > 0;
        signs += (TakeOut(ref before, '-') ? 1 : 0) + (TakeOut(ref after, '-') ? 1 : 0);
        TakeOut(ref before, '+');
        string unit = (before + after).TrimEnd('.');
        if (
            !isDecorated
            || signs > 1
            || (before.Length > 0 && after.Length > 0)
            || !IsUnit(unit, conventions.Culture)
            || (unit.Length == 0 && signs == 0)
        )
            return null;

        // CAD-5 is a code.
        if (start > 1 && cell[start - 1] == '-' && char.IsLetter(cell[start - 2]))
            return null;
        byte[] number = StoredText.ToBytes($"{(signs > 0 ? "-" : "")}{cell[start..end]}");
        bool isNumber =
            NumberText.TryParse(number, decimalComma: false, out NumberText read)
            || NumberText.TryParse(number, decimalComma: true, out read);
        return isNumber && !read.Has(NumberTraits.LeadingZero | NumberTraits.Exponent) ? new(number, unit) : null;
    }

    private static string Tidy(string part) =>
        part.Length == 0
            ? part
            : string.Concat(
                part.Replace('\u2212', '-').Where(c => !char.IsWhiteSpace(c) && char.GetUnicodeCategory(c) != UnicodeCategory.Format)
            );

    private static bool TakeOut(ref string part, char sign)
    {
        int at = part.IndexOf(sign);
        if (at >= 0)
            part = part.Remove(at, 1);
        return at >= 0;
    }

    private static bool IsUnit(string unit, CultureInfo? culture) =>
        unit is "" or "%"
        || (
            unit.Length <= 3
            && unit.Count(IsCurrencySign) == 1
            && unit.All(c => IsCurrencySign(c) || c is >= 'A' and <= 'Z')
            && (unit.Length == 1 || IsCurrencySign(unit[^1]))
        )
        || UnitsInLetters.Contains($" {unit} ")
        || (culture is not null && unit == Tidy(culture.NumberFormat.CurrencySymbol).TrimEnd('.'));

    private static bool IsCurrencySign(char c) => char.GetUnicodeCategory(c) == UnicodeCategory.CurrencySymbol;
}
