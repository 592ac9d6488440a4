using System.Globalization;
using PSRecordDb.Engine;
using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Queries;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Text;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Filters;

/// <summary>Versions, IP addresses or numbers that are text on both sides, as when { $_.V -lt '10.0' } leaves out '9.20'.</summary>
internal sealed record TextOrderTrap(Ordering Ordering, Column Column) : DataTrap(Ordering.Node, Column)
{
    /// <summary>Whether the other operand is such text. A date such as 25.04.2025 is no version.</summary>
    public static bool Concerns(object value) =>
        value is string text
        && (VersionIn(text) is not null || NumberIn(text) is not null)
        && !(DateText.TryParse(StoredText.ToBytes(text), dayFirst: true, TextConventions.None, out DateText date) && date.HasUsualYear);

    public override Trap? Confirmed(ColumnSurvey survey, Filter[] conditions)
    {
        // 10 is no version to .NET, but is meant as 10.0 among versions.
        string bound = (string)Ordering.Value;
        bool isMajorOnly = !bound.Contains(".");
        List<Family> families =
        [
            new("version", "versions or IP addresses", VersionIn, isMajorOnly ? $"{bound}.0" : bound),
            new("double", "numbers", text => NumberIn(text), bound),
        ];
        families.RemoveAll(family => family.Bound is null || survey.Kind != DataType.String);
        foreach (string text in families.Count == 0 ? [] : survey.Texts(conditions).Where(text => text.Length > 0))
        {
            families.RemoveAll(family => !family.Take(text, Ordering));
            if (families.Count == 0)
                break;
        }

        if (families.FindAll(family => family.Misjudged is not null) is not [var first, ..] misjudged)
            return null;
        IEnumerable<string> remedies = misjudged.Select(family =>
            $"{Ordering.SpelledAs(family.Type, family.BoundText == bound ? Ordering.Other : Wording.Literal(family.BoundText))} "
            + $"for {family.Plural}"
        );
        return this with
        {
            Explanation =
                "the column is text, so PowerShell compares letter by letter, "
                + $"and puts {Wording.Quote(first.Misjudged!)} on the wrong side of {Wording.Quote(bound)}. "
                + $"Write {string.Join(", or ", remedies)}.",
        };
    }

    private static Version? VersionIn(string text) => Version.TryParse(text, out Version? version) ? version : null;

    private static double? NumberIn(string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number) ? number : null;

    /// <summary>One thing that the column's texts may all be.</summary>
    private sealed class Family(string type, string plural, Func<string, IComparable?> read, string boundText)
    {
        public string Type => type;

        public string Plural => plural;

        public string BoundText => boundText;

        public IComparable? Bound => field ??= read(boundText);

        /// <summary>The first text for which the comparison gives another answer than it would by type.</summary>
        public string? Misjudged { get; private set; }

        /// <summary>False if the text is not of this family.</summary>
        public bool Take(string text, Ordering ordering)
        {
            if (read(text) is not { } value)
                return false;
            if (Misjudged is null && ordering.Holds(value.CompareTo(Bound)) != ordering.HoldsAsText(text))
                Misjudged = text;
            return true;
        }
    }
}
