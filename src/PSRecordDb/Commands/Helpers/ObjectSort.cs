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
    public sealed record Key(object?[] Values, bool Descending, bool? Natural = null)
    {
        /// <summary>The keys by which Sort-Object gives this one's order.</summary>
        public Key[] Parts()
        {
            if (Natural != true)
                return [this];
            object?[] plain = Array.ConvertAll(Values, HostValues.Unwrap);
            return
            [
                new([.. plain.Select(value => value is string)], Descending),
                new([.. plain.Select((value, index) => value is string text ? new NaturalText(text) : Values[index])], Descending),
            ];
        }
    }

    private sealed class NaturalText : IComparable
    {
        private readonly ByteBuffer _key = new(32);

        public NaturalText(string text) => TermKeys.Write(text, KeyUse.NaturalSort, _key);

        public int CompareTo(object? other) => _key.Span.SequenceCompareTo(((NaturalText)other!)._key.Span);
    }
}
