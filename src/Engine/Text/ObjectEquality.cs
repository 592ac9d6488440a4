using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Text;

/// <summary>Compares the values of object columns by their content, not by how they happen to be held.</summary>
internal static class ObjectEquality
{
    /// <summary>
    /// The order and kind of a map do not count, nor does the type of a number. The order of an array and letter case do.
    /// </summary>
    public static bool AreEqual(object? a, object? b) =>
        (a, b) switch
        {
            (object?[] left, object?[] right) => left.Length == right.Length && left.Zip(right, AreEqual).All(same => same),
            (ObjectMap left, ObjectMap right) => left.Entries.Count == right.Entries.Count
                && Sorted(left).Zip(Sorted(right), (x, y) => x.Name == y.Name && AreEqual(x.Value, y.Value)).All(same => same),
            (byte[] left, byte[] right) => left.AsSpan().SequenceEqual(right),
            (DateTime left, DateTime right) => AreSameTime(left, right),
            _ when IsNumber(a) && IsNumber(b) => DigitsOf(a!) == DigitsOf(b!),
            _ => Equals(a, b),
        };

    /// <summary>A local time and one in UTC go by the instant. A time of no known zone can only go by the clock.</summary>
    public static bool AreSameTime(DateTime a, DateTime b) =>
        a.Kind == b.Kind || a.Kind == DateTimeKind.Unspecified || b.Kind == DateTimeKind.Unspecified
            ? a == b
            : a.ToUniversalTime() == b.ToUniversalTime();

    private static bool IsNumber(object? value) => ColumnType.IsNumeric(ValueCodec.KindOf(value));

    // JSON makes text of every key.
    private static IEnumerable<(string Name, object? Value)> Sorted(ObjectMap map) =>
        map.Entries.Select(entry => (Name: ValueText.Format(entry.Key), entry.Value)).OrderBy(entry => entry.Name, StringComparer.Ordinal);

    /// <summary>By way of the shortest text, so that the double 0.1 is the decimal 0.10, and no long is rounded.</summary>
    private static string DigitsOf(object number)
    {
        string text = ValueText.Format(number);
        return NumberText.TryParse(StoredText.ToBytes(text), decimalComma: false, out NumberText parsed) ? parsed.Canonical() : text;
    }
}
