using System.Collections;
using System.Management.Automation;
using PSRecordDb.Engine.Values;
using PSRecordDb.Records;

namespace PSRecordDb.Commands;

/// <summary>Sorts results that are no records. Their values may be of any type, so Sort-Object compares them.</summary>
internal static class ObjectSort
{
    /// <summary>The indexes of the results, in their order.</summary>
    public static int[] Sort(Key[] keys)
    {
        // The index is the last key, since Windows PowerShell has no stable sort.
        int count = keys[0].Values.Length;
        Key[] all = [.. keys.SelectMany(key => key.Parts()), new([.. Enumerable.Range(0, count).Cast<object>()], Descending: false)];
        string[] names = [.. all.Select((_, number) => $"Key{number}")];
        var rows = new PSObject[count];
        for (int index = 0; index < count; index++)
        {
            rows[index] = new();
            for (int number = 0; number < all.Length; number++)
                rows[index].Properties.Add(new PSNoteProperty(names[number], all[number].Values[index]));
        }

        Hashtable[] order = [.. all.Select((key, i) => new Hashtable { ["Expression"] = names[i], ["Descending"] = key.Descending })];
        var sort = ScriptBlock.Create(@"$args[0] | Microsoft.PowerShell.Utility\Sort-Object -Property $args[1]");
        return [.. sort.Invoke(rows, order).Select(row => (int)row.Properties[names[^1]].Value)];
    }

    /// <param name="Values">One for each result.</param>
    public sealed record Key(object?[] Values, bool Descending, bool? Natural = null, string Name = "")
    {
        /// <summary>A text that Sort-Object could not compare with the dates, numbers or bools beside it, such as 'never'.</summary>
        public string? Stray { get; } = FindStray(Array.ConvertAll(Values, HostValues.Unwrap));

        /// <summary>Nobody has chosen the order, and every value is null or a text like a version, an address or a number.</summary>
        public bool IsNumericText =>
            Natural is null
            && Values.Any(value => value is not null)
            && Values.All(value => (HostValues.Unwrap(value) ?? "") is string text && NaturalOrder.LooksNumeric(StoredText.ToBytes(text)));

        /// <summary>The keys by which Sort-Object gives this one's order. Strays come last in both directions, as in a table.</summary>
        public Key[] Parts()
        {
            if (Natural != true && Stray is null)
                return [this];
            object?[] plain = Array.ConvertAll(Values, HostValues.Unwrap);
            object?[] keys = Natural == true ? [.. plain.Select(value => value is string text ? new NaturalText(text) : value)] : Values;
            return [new([.. plain.Select(value => value is string)], Descending && Stray is null), new(keys, Descending)];
        }

        private static string? FindStray(object?[] values)
        {
            if (Array.Find(values, value => value is ValueType and not (char or Enum)) is not { } typed)
                return null;
            return values.OfType<string>().FirstOrDefault(text => typed is bool || !Converts(text));

            bool Converts(string text) => LanguagePrimitives.TryConvertTo(text, typed.GetType(), out _);
        }
    }

    private sealed class NaturalText : IComparable
    {
        private readonly ByteBuffer _key = new(32);

        public NaturalText(string text) => TermKeys.Write(text, KeyUse.NaturalSort, _key);

        public int CompareTo(object? other) => _key.Span.SequenceCompareTo(((NaturalText)other!)._key.Span);
    }
}
