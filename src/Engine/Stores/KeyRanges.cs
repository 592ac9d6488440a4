using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Stores;

/// <summary>The keys from Low up to, but not including, High.</summary>
/// <param name="IsPoint">Low is one whole value, so the next column of the index can narrow the range further.</param>
internal sealed record KeyRange(byte[] Low, byte[] High, bool IsPoint = false)
{
    public static KeyRange Everything { get; } = new([], [0xFF]);

    public static KeyRange StartingWith(byte[] start, bool isPoint) => new(start, After(start), isPoint);

    /// <summary>The first key above all that start with these bytes.</summary>
    public static byte[] After(byte[] start)
    {
        byte[] after = start.AsSpan(0, Array.FindLastIndex(start, b => b != 0xFF) + 1).ToArray();
        after[^1]++;
        return after;
    }

    public static int Compare(byte[] a, byte[] b) => a.AsSpan().SequenceCompareTo(b);

    /// <summary>Widened, since an index keeps only the start of a long key in order.</summary>
    public KeyRange WithinPlainKeys() => new(Cut(Low), High.Length < KeyCodec.LongestPlainKey ? High : After(Cut(High)), IsPoint);

    private static byte[] Cut(byte[] key) =>
        key.Length <= KeyCodec.LongestPlainKey ? key : key.AsSpan(0, KeyCodec.LongestPlainKey).ToArray();
}

/// <summary>
/// The ranges of one index column that hold every record a filter can match. They may hold more, since the filter is
/// applied to each record all the same. Null stands for no limit.
/// </summary>
internal sealed class KeyRanges(IndexColumn column, DataType kind)
{
    private static readonly KeyRange Nulls = KeyRange.StartingWith([KeyCodec.Null], isPoint: true);

    /// <summary>In order and without overlaps.</summary>
    public static List<KeyRange> Merge(List<KeyRange> ranges)
    {
        ranges.Sort((a, b) => KeyRange.Compare(a.Low, b.Low));
        List<KeyRange> merged = [];
        foreach (KeyRange range in ranges)
        {
            if (KeyRange.Compare(range.Low, range.High) >= 0)
                continue;
            if (merged.Count == 0 || KeyRange.Compare(merged[^1].High, range.Low) <= 0)
                merged.Add(range);
            else
                merged[^1] = new(
                    merged[^1].Low,
                    KeyRange.Compare(merged[^1].High, range.High) >= 0 ? merged[^1].High : range.High,
                    merged[^1].IsPoint && range.IsPoint
                );
        }

        return merged;
    }

    public List<KeyRange>? Of(Filter filter) =>
        filter switch
        {
            Filter.All all => OfAll(all.Items),
            Filter.Any any => OfAny(any.Items),
            Filter.OnColumn other when other.Column != column.Id => null,
            Filter.IsNull => [Nulls],
            Filter.IsTruthy when kind == DataType.Bool => Of(new Filter.Comparison(column.Id, Relation.Equal, true, false, false)),
            Filter.Comparison comparison => OfComparison(comparison) is { } range
                ? Merge(comparison.WhenNull ? [range, Nulls] : [range])
                : null,
            Filter.TextMatch { Kind: PatternKind.Prefix, Pattern.Length: > 0 } match when kind == DataType.String =>
            [
                KeyRange.StartingWith(TextStart(match.Pattern), isPoint: false),
            ],
            _ => null,
        };

    private static byte[] TextStart(string text)
    {
        var key = new ByteBuffer();
        KeyCodec.WriteTextStart(StoredText.ToBytes(text), key);
        return key.ToArray();
    }

    private static List<KeyRange> Intersect(List<KeyRange> left, List<KeyRange> right)
    {
        List<KeyRange> both = [];
        int i = 0;
        int j = 0;
        while (i < left.Count && j < right.Count)
        {
            KeyRange a = left[i];
            KeyRange b = right[j];
            bool leftEndsFirst = KeyRange.Compare(a.High, b.High) <= 0;
            var overlap = new KeyRange(KeyRange.Compare(a.Low, b.Low) >= 0 ? a.Low : b.Low, leftEndsFirst ? a.High : b.High);
            if (KeyRange.Compare(overlap.Low, overlap.High) < 0)
                both.Add(Narrowest(a, b, overlap));
            if (leftEndsFirst)
                i++;
            else
                j++;
        }

        return Merge(both);
    }

    private static KeyRange Narrowest(KeyRange a, KeyRange b, KeyRange overlap)
    {
        if (a.IsPoint)
            return a;
        return b.IsPoint ? b : overlap;
    }

    private List<KeyRange>? OfAll(Filter[] items)
    {
        List<KeyRange>? narrowest = null;
        foreach (Filter item in items)
        {
            if (Of(item) is { } ranges)
                narrowest = narrowest is null ? ranges : Intersect(narrowest, ranges);
        }

        return narrowest;
    }

    private List<KeyRange>? OfAny(Filter[] items)
    {
        List<KeyRange> all = [];
        foreach (Filter item in items)
        {
            if (Of(item) is not { } ranges)
                return null;
            all.AddRange(ranges);
        }

        return Merge(all);
    }

    private KeyRange? OfComparison(Filter.Comparison comparison)
    {
        Relation relation = comparison.Relation;

        // Text is ordered by culture, and its keys are not.
        if (kind == DataType.String && relation != Relation.Equal)
            return null;
        bool exactCase = column.CaseSensitive && comparison.CaseSensitive;
        if (FilterCompiler.ExactKey(kind, comparison.Value, exactCase) is not { } key)
            return kind is DataType.Int or DataType.Long ? Around(relation, ValueOrder.ToDouble(comparison.Value)) : null;
        if (relation == Relation.Equal)
            return KeyRange.StartingWith(key, isPoint: kind != DataType.String || exactCase == column.CaseSensitive);
        byte[] after = KeyRange.After(key);
        return (relation & Relation.Less) != 0
            ? new([], relation == Relation.Less ? key : after)
            : new(relation == Relation.Greater ? after : key, KeyRange.Everything.High);
    }

    /// <summary>For integers compared with a fraction, or with a number so large that it is rounded.</summary>
    private KeyRange? Around(Relation relation, double value)
    {
        double margin = 1 + (Math.Abs(value) * 1e-12);
        if (!(Math.Abs(value) < 9e18))
            return null;
        return new(
            (relation & Relation.Less) != 0 ? [] : FilterCompiler.ExactKey(kind, (long)(value - margin), false)!,
            (relation & Relation.Greater) != 0
                ? KeyRange.Everything.High
                : KeyRange.After(FilterCompiler.ExactKey(kind, (long)(value + margin), false)!)
        );
    }
}
