using System.Text;
using PSRecordDb.Engine.Text;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Input;

/// <summary>What the words of a column's name say. They count only where its cells can be read in two ways.</summary>
internal static class NameHints
{
    public static bool SaysVersion(string name) =>
        HasWord(name, " version versions ver build firmware revision rev section chapter ") && !HasWord(name, " date time day datum on ");

    public static bool SaysList(string name) => HasWord(name, " port ports vlan vlans ids codes list ");

    public static bool SaysQuantity(string name) =>
        HasWord(name, " price prices amount cost total sum rate fee balance salary tax weight size percent score ");

    /// <summary>
    /// For a column that holds numbers already: what else a cell with some traits may be. Null if the name casts no doubt.
    /// </summary>
    public static Func<NumberTraits, string?>? OtherMeaning(string name, ColumnType type)
    {
        if (SaysList(name))
            return traits => (traits & NumberTraits.Grouped) != 0 ? "a list" : null;
        if (!type.IsInteger && SaysVersion(name))
            return traits => (traits & NumberTraits.PaddedFraction) != 0 ? "a version, in which a final zero counts" : null;
        return null;
    }

    /// <summary>Words end at anything but a letter, and where the case changes, as in OSVersion.</summary>
    private static bool HasWord(string name, string words)
    {
        var word = new StringBuilder();
        for (int i = 0; i <= name.Length; i++)
        {
            bool isLetter = i < name.Length && char.IsLetter(name[i]);
            bool startsWord =
                isLetter
                && i > 0
                && char.IsUpper(name[i])
                && (char.IsLower(name[i - 1]) || (i + 2 < name.Length && char.IsLower(name[i + 1])));
            if ((!isLetter || startsWord) && word.Length > 0)
            {
                if (words.Contains($" {word} "))
                    return true;
                word.Clear();
            }

            if (isLetter)
                word.Append(char.ToLowerInvariant(name[i]));
        }

        return false;
    }
}
