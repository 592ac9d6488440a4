using System.Globalization;
using System.Management.Automation;
using System.Management.Automation.Language;
using System.Text.RegularExpressions;
using PSRecordDb.Engine;
using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Text;
using PSRecordDb.Engine.Values;
using PSRecordDb.Hosting;
using PSRecordDb.Records;

namespace PSRecordDb.Filters;

/// <summary>A comparison of a column with values that PowerShell answers in a way that nobody means.</summary>
/// <param name="Values">The other operand, or its items.</param>
/// <param name="ColumnLeads">PowerShell converts each value to the column's type, and not the other way round.</param>
internal sealed record ComparisonTrap(BinaryExpressionAst Test, Operation Operation, Column Column, object?[] Values, bool ColumnLeads)
    : Trap(Test, Column)
{
    /// <summary>The column then has the type of most of its values, and may hold others.</summary>
    public bool IsInObjectColumn { get; init; }

    private string Subject => IsInObjectColumn ? $"the column holds {Column.Type.Name} values" : $"the column is {Column.Type.WithArticle}";

    private string Property => (Syntax.UsesOfCurrentItem(Test.Left).Any() ? Test.Left : Test.Right).Extent.Text;

    private string Operator => Test.ErrorPosition.Text;

    private bool IsPattern => Operation.Kind is OperatorKind.Like or OperatorKind.Match;

    private Dictionary<string, object?> Readings { get; } = [];

    private bool Orders => Operation.Relation != Relation.Equal;

    /// <summary>Null if the comparison does what it seems to.</summary>
    public Trap? Explained()
    {
        foreach (object? value in Values)
        {
            if (ClearMistake(value) is { } mistake)
                return this with { Explanation = mistake, HasClearMeaning = true };
        }

        return Values.Select(LikelyMistake).FirstOrDefault(each => each is not null) is { } likely
            ? this with
            {
                Explanation = likely,
            }
            : null;
    }

    public override bool? Correction(object? stored)
    {
        if (IsInObjectColumn && stored is not null && !ValueOrder.AreComparable(ValueCodec.KindOf(stored), Column.Type.Kind))
            return null;
        bool meant = AsMeant(stored);
        return meant == AsWritten(stored) ? null : meant;
    }

    public static string NameOf(Type type) => type.Namespace == "System" ? type.Name.ToLowerInvariant() : type.FullName!;

    /// <summary>Null where PowerShell fails.</summary>
    private bool? AsWritten(object? stored)
    {
        try
        {
            return Answer(value => OrderAsWritten(stored, value));
        }
        catch (Exception error) when (error is ArgumentException or InvalidCastException)
        {
            return null;
        }
    }

    private bool AsMeant(object? stored) => Answer(value => OrderAsMeant(stored, value));

    private static bool? TruthOf(object? value) =>
        value is string text ? PlainText.ParseBool(StoredText.Trim(StoredText.ToBytes(text))) : null;

    private static bool IsNumber(object? value) => ColumnType.IsNumeric(ValueCodec.KindOf(HostValues.Widen(value)));

    /// <summary>As in $_.Up -eq 'unknown', which seeks the text and finds every $true as well.</summary>
    private bool IsWordAgainstBool(object? value) =>
        IsInObjectColumn && Column.Type.Kind == DataType.Bool && ColumnLeads && !Orders && value is string { Length: > 0 };

    private bool IsTypedAgainstText(object? value) =>
        Column.Type.IsText && ColumnLeads && Orders && value is IComparable and not (string or char or bool) && !IsNumber(value);

    private bool IsEmptyAgainstTyped(object? value) => value is "" && Column.Type.Kind is not (DataType.String or DataType.Object);

    /// <summary>The value that text on the left spells, if it is one of the column's type.</summary>
    private object? ReadingOf(object? value)
    {
        if (ColumnLeads || Orders || value is not string text || !Column.Type.IsOrdered || Column.Type.IsText)
            return null;
        if (!Readings.TryGetValue(text, out object? reading))
            Readings[text] = reading = CellConverter.TryConvertOne(Column.Type, text);
        return reading;
    }

    private bool Matches(string text, object? pattern) =>
        Operation.Kind == OperatorKind.Like
            ? Wildcards.Compile((string)pattern!, Operation.CaseSensitive)(text)
            : Regex.IsMatch(text, (string)pattern!, Operation.CaseSensitive ? RegexOptions.None : RegexOptions.IgnoreCase);

    private string? ClearMistake(object? value)
    {
        if (IsPattern)
        {
            return value is string pattern && Regex.IsMatch(pattern, @"^\^?\d{4}-|^\d{4}\*|^\^\d{4}")
                ? $"{Subject}, which PowerShell matches as text with the month first. "
                    + $"Write ('{{0:s}}' -f {Property}) {Operator} {Test.Right.Extent.Text}, or compare it with dates."
                : null;
        }

        if (Column.Type.Kind == DataType.Bool && TruthOf(value) is bool truth && DiffersFor(true, false))
        {
            string what = ColumnLeads
                ? "PowerShell takes any text that is not empty for $true"
                : "PowerShell compares it as the text True or False";
            return $"{Subject}, and {what}. Write {ValueText.Show(truth)} in place of {ValueText.Show(value)}, "
                + $"as in {Property} {Respelled()} {ValueText.Show(truth)}.";
        }

        if (IsWordAgainstBool(value) && TruthOf(value) is null)
            return $"{Subject}, and PowerShell takes any text that is not empty for $true. "
                + $"Put the text first, as in {ValueText.Show(value)} {Respelled()} {Property}.";
        if (IsEmptyAgainstTyped(value) && DiffersFor(null, ValueCodec.Read(Column.Type.Kind, new byte[Column.Type.Width])))
            return $"{Subject}, so a missing value in it is $null, which is not ''. "
                + $"Write $null -ne {Property} for records that have a value, and $null -eq {Property} for those without.";
        if (ReadingOf(value) is { } reading && OrderAsWritten(reading, value) != 0)
            return "PowerShell compares the column as text here, "
                + $"and spells that value {Wording.Quote(LanguagePrimitives.ConvertTo<string>(reading))}, not {ValueText.Show(value)}. "
                + $"Cast the text, as in [{Column.Type.Name}]{ValueText.Show(value)}, or [{Column.Type.Name}[]]$list for a list.";
        if (IsTypedAgainstText(value))
        {
            string type = NameOf(value!.GetType());
            string comparison = $"{Operator} {Test.Right.Extent.Text}";
            return $"the column is text, so PowerShell compares the {type} as text too. Write [{type}]{Property} {comparison}, "
                + $"or ({Property} -as [{type}]) {comparison} if not every value is one.";
        }

        return null;
    }

    private string? LikelyMistake(object? value)
    {
        if (IsPattern)
            return null;
        if (Column.Type.IsText && ColumnLeads && Orders && IsNumber(value))
            return "the column is text, so PowerShell compares the number as text too, and '9' is above '50'. "
                + $"Write ({Property} -as [double]) {Operator} {Test.Right.Extent.Text}, or make the column a number with Set-RdbColumn "
                + "-Type.";
        if (value is string && !ColumnLeads && Orders && Column.Type is { IsOrdered: true, IsText: false })
            return "the left side is text, so PowerShell compares the column as text too. "
                + $"Write [{Column.Type.Name}]{Test.Left.Extent.Text} {Operator} {Property}.";
        if (Column.Type.Kind == DataType.Float && RealOf(value) is double real && !real.Equals((double)(float)real))
            return $"{Subject}, which cannot hold {ValueText.Format(real)} exactly, "
                + $"so a record that was given that value is not equal to it. Write [float]{ValueText.Format(real)}, "
                + "or make the column a double with Set-RdbColumn -Type.";
        return null;
    }

    private double? RealOf(object? value) =>
        value is string text && ColumnLeads && double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double parsed)
            ? parsed
            : value as double?;

    private string Respelled()
    {
        if (Operation.Kind == OperatorKind.Compare && ColumnLeads)
            return Operator;
        return Operation.Negated ? "-ne" : "-eq";
    }

    private bool DiffersFor(params object?[] samples) => Array.Exists(samples, sample => AsWritten(sample) != AsMeant(sample));

    /// <param name="orderOf">How the stored value compares with one of the values.</param>
    private bool Answer(Func<object?, int?> orderOf)
    {
        bool Holds(object? value) => Predicate.Holds(Operation.Relation, ColumnLeads ? orderOf(value) : -orderOf(value));

        // With a list on its left, -ne gives the items that differ.
        if (Operation is { Kind: OperatorKind.Compare, Negated: true } && !ColumnLeads)
            return !Array.TrueForAll(Values, Holds);
        return Array.Exists(Values, Holds) != Operation.Negated;
    }

    private int? OrderAsWritten(object? stored, object? value)
    {
        if (IsPattern)
            return Matches(LanguagePrimitives.ConvertTo<string>(stored), value) ? 0 : 1;
        (object? left, object? right) = ColumnLeads ? (stored, value) : (value, stored);
        if (!Orders)
            return LanguagePrimitives.Equals(left, right, !Operation.CaseSensitive, CultureInfo.InvariantCulture) ? 0 : 1;
        int order = LanguagePrimitives.Compare(left, right, !Operation.CaseSensitive, CultureInfo.InvariantCulture);
        return ColumnLeads ? order : -order;
    }

    private int? OrderAsMeant(object? stored, object? value)
    {
        if (IsPattern)
            return Matches(ValueText.Format(stored), value) ? 0 : 1;
        if (Column.Type.Kind == DataType.Bool && TruthOf(value) is bool truth)
            return ValueOrder.Compare(stored, truth, caseSensitive: false);
        if (IsWordAgainstBool(value))
            return 1;
        if (IsEmptyAgainstTyped(value))
            return stored is null ? 0 : 1;
        if (ReadingOf(value) is { } reading)
            return ValueOrder.Compare(stored, reading, caseSensitive: false);
        if (stored is not null && IsTypedAgainstText(value))
        {
            bool isReadable = LanguagePrimitives.TryConvertTo(stored, value!.GetType(), CultureInfo.InvariantCulture, out object typed);
            return isReadable && typed is IComparable comparable ? comparable.CompareTo(value) : null;
        }

        try
        {
            return OrderAsWritten(stored, value);
        }
        catch (ArgumentException)
        {
            return null;
        }
    }
}
