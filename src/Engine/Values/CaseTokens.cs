namespace PSRecordDb.Engine.Values;

/// <summary>Tells keys such as Base64 ids, in which letter case counts, from names that are merely spelled in another case.</summary>
internal static class CaseTokens
{
    private const int Shortest = 8;

    /// <summary>For two texts that are equal but for case: whether they are more likely two ids than one name.</summary>
    public static bool AreTwo(string one, string other)
    {
        if (one == other || !(LooksLikeOne(one) || LooksLikeOne(other)))
            return false;

        // A program that writes a name in capitals changes all of it.
        return one[^1] == '=' || (HasBothCases(one) && HasBothCases(other));
    }

    /// <summary>It is padded as Base64 is, or changes between capitals, small letters and digits too often to be made of words.</summary>
    public static bool LooksLikeOne(string text)
    {
        if (text.Length < Shortest || !text.All(c => c < 0x80 && (char.IsLetterOrDigit(c) || c is '+' or '/' or '-' or '_' or '=')))
            return false;
        if (text[^1] == '=')
            return true;
        int runs = 1;
        for (int i = 1; i < text.Length; i++)
        {
            bool startsWord = char.IsUpper(text[i - 1]) && char.IsLower(text[i]);
            runs += startsWord || char.GetUnicodeCategory(text[i]) == char.GetUnicodeCategory(text[i - 1]) ? 0 : 1;
        }

        return HasBothCases(text) && runs * 3 > text.Length;
    }

    private static bool HasBothCases(string text) => text.Any(char.IsUpper) && text.Any(char.IsLower);
}
