using System.Globalization;
using PSRecordDb.Engine.Text;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Input;

/// <summary>Whether a line holds names or values, judged by the rows below it.</summary>
internal static class HeaderCheck
{
    private const string CommonNames =
        " name id date time type status description site host hostname computer computername server user username owner size "
        + "email mail path state city country address count value amount department title location displayname ";

    private enum Look
    {
        Blank,
        Word,
        Number,
        Date,
        Other,
    }

    /// <summary>Most of its cells are words, and none is repeated.</summary>
    public static bool CouldBeHeader(string?[] cells)
    {
        string[] filled = [.. cells.OfType<string>()];
        int words = filled.Count(cell => LookOf(cell) == Look.Word || IsYear(cell));
        return words == filled.Length && filled.Distinct().Count() * 2 > filled.Length;
    }

    /// <summary>It has a word above numbers or dates, or a common name, and nothing that its column also holds.</summary>
    public static bool IsProven(string?[] cells, List<string?[]> rows)
    {
        Votes votes = Count(cells, rows);
        return votes.Values + votes.Likenesses == 0 && votes.Labels + votes.CommonNames > 0;
    }

    public static bool LooksLikeRecord(string?[] cells, List<string?[]> rows)
    {
        if (!MayHoldValue(cells, rows))
            return false;
        Votes votes = Count(cells, rows);
        return votes.Values > votes.Labels || (votes.Likenesses > 0 && votes.Labels + votes.CommonNames == 0);
    }

    /// <summary>Spares most files the count.</summary>
    private static bool MayHoldValue(string?[] cells, List<string?[]> rows)
    {
        for (int i = 0; i < cells.Length; i++)
        {
            if (cells[i] is not { Length: > 0 } cell)
                continue;
            if (cell.AsSpan().IndexOfAny("0123456789@".AsSpan()) >= 0 || bool.TryParse(cell, out _))
                return true;
            foreach (string?[] row in rows)
            {
                if (i < row.Length && row[i] == cell)
                    return true;
            }
        }

        return false;
    }

    private static Votes Count(string?[] cells, List<string?[]> below)
    {
        List<string?[]> rows = below.FindAll(row => !row.SequenceEqual(cells));
        bool isScale = Rises(cells) && !(rows.Count > 0 && Rises(rows[0]));
        var votes = new Votes();
        for (int i = 0; i < cells.Length; i++)
        {
            Look look = LookOf(cells[i]);
            if (look == Look.Blank)
                continue;
            string cell = cells[i]!;
            string[] column = [.. rows.Select(row => row.ElementAtOrDefault(i)).OfType<string>().Where(each => LookOf(each) != Look.Blank)];
            bool Most(Func<string, bool> test) => column.Count(test) * 2 > column.Length;
            if (look == Look.Word)
            {
                votes.CommonNames += CommonNames.Contains($" {cell.ToLowerInvariant()} ") ? 1 : 0;
                if (Most(each => LookOf(each) != Look.Word))
                    votes.Labels++;
                else if (
                    (cell.Any(char.IsDigit) && Most(each => Skeleton(each) == Skeleton(cell)))
                    || column.Count(each => each == cell) * 4 > column.Length
                )
                    votes.Likenesses++;
            }
            else if (look == Look.Number && (isScale || IsYear(cell)))
            {
                votes.Likenesses += !isScale && Most(IsYear) ? 1 : 0;
            }
            else if (rows.Count == 0 || Most(each => LookOf(each) == look))
            {
                votes.Values++;
            }
            else if (Most(each => LookOf(each) == Look.Number))
            {
                votes.Labels++;
            }
        }

        return votes;
    }

    private static Look LookOf(string? cell)
    {
        if (string.IsNullOrWhiteSpace(cell) || ColumnEvidence.IsPlaceholder(cell!.Trim()))
            return Look.Blank;
        byte[] text = StoredText.ToBytes(cell.Trim());
        if (
            NumberText.TryParse(text, decimalComma: false, out _)
            || NumberText.TryParse(text, decimalComma: true, out _)
            || Amount.Split(text, TextConventions.None) is not null
        )
            return Look.Number;
        if (DateEvidence.LooksLikeDate(text))
            return Look.Date;
        bool isAddress = cell.IndexOf('@') > 0 && cell.LastIndexOf('.') > cell.IndexOf('@') && !cell.Contains(" ");
        bool isFigures = cell.Any(char.IsDigit) && !cell.Any(char.IsLetter);
        return isAddress || isFigures || PlainText.ParseTrueOrFalse(text) is not null || PlainText.ParseGuid(text) is not null
            ? Look.Other
            : Look.Word;
    }

    private static bool IsYear(string cell) => cell.Length == 4 && Whole(cell) is >= 1800 and <= 2100;

    private static long? Whole(string? cell) =>
        long.TryParse(cell, NumberStyles.None, CultureInfo.InvariantCulture, out long number) ? number : null;

    /// <summary>Columns named 0, 1, 2 or 10, 20, 50.</summary>
    private static bool Rises(string?[] cells)
    {
        long[] numbers = [.. cells.Select(Whole).OfType<long>()];
        return numbers is [0, 1] || (numbers.Length > 2 && numbers.Zip(numbers.Skip(1), (a, b) => a < b).All(rises => rises));
    }

    /// <summary>The same for web01 and db7.</summary>
    private static string Skeleton(string cell)
    {
        char[] kinds =
        [
            .. cell.Select(c =>
                char.IsDigit(c) ? '0'
                : char.IsLetter(c) ? 'a'
                : c
            ),
        ];
        return string.Concat(kinds.Where((kind, i) => i == 0 || kind != kinds[i - 1]));
    }

    private sealed class Votes
    {
        /// <summary>Numbers, dates and the like, above more of their kind.</summary>
        public int Values { get; set; }

        /// <summary>Words or years that are like those below, as web01 is like web02.</summary>
        public int Likenesses { get; set; }

        /// <summary>Cells above values of another kind.</summary>
        public int Labels { get; set; }

        public int CommonNames { get; set; }
    }
}
