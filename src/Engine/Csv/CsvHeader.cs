using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Csv;

/// <summary>From the cells of a header line to names that columns can have.</summary>
internal static class CsvHeader
{
    public static string[] Read(CsvParser parser, string file, CsvEscape escape)
    {
        string[] names = new string[parser.Count];
        for (int i = 0; i < names.Length; i++)
        {
            ReadOnlySpan<byte> text = parser.TextOf(i);
            if (text.IndexOf((byte)0) >= 0)
                throw CsvParser.Malformed(
                    file,
                    parser.Line,
                    "the header holds zero bytes, so this is not text in the encoding used.",
                    remedy: "Name the file's -Encoding, such as utf-16."
                );
            bool isEscaped = parser[i].IsQuoted && text is [CsvEscape.Mark, ..] && escape.Needs(text[1..]);
            names[i] = parser.IsBlank(i) ? "" : StoredText.Read(isEscaped ? text[1..] : text);
        }

        return names;
    }

    /// <summary>
    /// A blank name becomes H and its position, a long one is shortened, and a repeated or reserved one gets _2, _3 and so
    /// on.
    /// </summary>
    /// <param name="changes">Gets a phrase for each name that is not as written.</param>
    public static string[] MakeUsable(string[] written, List<string> changes)
    {
        HashSet<string> taken = new(written, CaseFold.Names);
        HashSet<string> used = new(CaseFold.Names);
        string[] names = new string[written.Length];
        for (int i = 0; i < names.Length; i++)
        {
            string stem = string.IsNullOrWhiteSpace(written[i]) ? $"H{i + 1}" : written[i];
            string name = Names.Shorten(stem);
            for (int number = 2; Names.IsReserved(name) || (name != written[i] && taken.Contains(name)) || !used.Add(name); number++)
                name = Names.Shorten($"{stem}_{number}");
            if (name != written[i])
                changes.Add(
                    $"column {i + 1} is "
                        + $"{(stem.Length > Limits.NameLength ? $"shortened to {name.Length} characters" : Wording.Quote(name))}"
                );
            names[i] = name;
        }

        return names;
    }
}
