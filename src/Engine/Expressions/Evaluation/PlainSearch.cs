using System.Globalization;
using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Expressions;

/// <summary>
/// StartsWith, EndsWith and Contains on a column's bytes. The first two go by the culture, which agrees with the bytes only for
/// printable ASCII, and only where no letters combine, as ch does in Czech.
/// </summary>
internal sealed class PlainSearch(Field field, PlainSearch.Where place, byte[] sought, Evaluator otherwise)
{
    internal enum Where
    {
        Start,
        End,
        Anywhere,
    }

    public static IReadOnlyList<string> PlainLanguages { get; } =
    ["", "de", "en", "es", "fr", "it", "ja", "nl", "pl", "pt", "ru", "sv", "zh"];

    /// <summary>Null for any other call.</summary>
    public static PlainSearch? For(Expression.Call call, Field field, Evaluator otherwise)
    {
        if (field.Kind != DataType.String || call.Arguments is not [Expression.Constant { Value: string text }] || !IsPlain(text))
            return null;

        string collation = CultureInfo.CurrentCulture.CompareInfo.Name;
        bool isPlainCulture = !collation.Contains("_") && PlainLanguages.Contains(collation.Split('-')[0]);
        Where? place = call.Name.ToUpperInvariant() switch
        {
            "STARTSWITH" when isPlainCulture => Where.Start,
            "ENDSWITH" when isPlainCulture => Where.End,
            "CONTAINS" => Where.Anywhere,
            _ => null,
        };
        return place is null ? null : new(field, place.Value, StoredText.ToBytes(text), otherwise);
    }

    [MethodImpl(Portable.Hot)]
    public static bool IsPlain(string text)
    {
        foreach (char c in text)
        {
            if (c is < ' ' or > '~')
                return false;
        }

        return true;
    }

    [MethodImpl(Portable.Hot)]
    public Value Evaluate(ReadOnlySpan<byte> record)
    {
        if (field.IsNull(record))
            return default;

        ReadOnlySpan<byte> text = field.Bytes(record);
        if (place == Where.Anywhere)
            return Value.Of(text.IndexOf(sought) >= 0);

        int count = Math.Min(text.Length, sought.Length);
        for (int i = 0; i < count; i++)
        {
            byte actual = place == Where.Start ? text[i] : text[^(i + 1)];
            if (!IsPlain(actual))
                return otherwise(record);
            if (actual != (place == Where.Start ? sought[i] : sought[^(i + 1)]))
                return Value.Of(false);
        }

        // The next character could be an accent that belongs to the last.
        if (text.Length > count && !IsPlain(place == Where.Start ? text[count] : text[^(count + 1)]))
            return otherwise(record);
        return Value.Of(count == sought.Length);
    }

    private static bool IsPlain(byte b) => (uint)(b - ' ') <= '~' - ' ';
}
