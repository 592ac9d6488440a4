using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Expressions;

/// <summary>A filter as bytes, for the catalog: each node is a tag and then its fields, in the order of its record's parameters.</summary>
internal static class FilterCodec
{
    private enum Tag : byte
    {
        False,
        True,
        Not,
        All,
        Any,
        Either,
        IsNull,
        IsTruthy,
        Comparison,
        ColumnComparison,
        TextMatch,
    }

    public static byte[] ToBytes(Filter filter)
    {
        var bytes = new ByteBuffer();
        Write(filter, bytes, 0);
        return bytes.ToArray();
    }

    public static Filter Read(ReadOnlySpan<byte> bytes)
    {
        var reader = new ByteReader(bytes);
        return Read(ref reader, 0);
    }

    private static void Write(Filter filter, ByteBuffer target, int depth)
    {
        if (depth > Limits.FilterDepth)
            throw Limits.Exceeded($"A check may be nested {Limits.FilterDepth} levels deep.");
        (Tag tag, object[] fields) = filter switch
        {
            Filter.Constant node => (node.Value ? Tag.True : Tag.False, []),
            Filter.Not => (Tag.Not, []),
            Filter.All node => (Tag.All, [node.Items.Length]),
            Filter.Any node => (Tag.Any, [node.Items.Length]),
            Filter.Either => (Tag.Either, []),
            Filter.IsNull node => (Tag.IsNull, [node.Column]),
            Filter.IsTruthy node => (Tag.IsTruthy, [node.Column]),
            Filter.Comparison node => (Tag.Comparison, [node.Column, (int)node.Relation, node.Value, node.CaseSensitive, node.WhenNull]),
            Filter.ColumnComparison node => (Tag.ColumnComparison, [node.Column, (int)node.Relation, node.Other, node.CaseSensitive]),
            Filter.TextMatch node => (Tag.TextMatch, new object[] { node.Column, (int)node.Kind, node.Pattern, node.CaseSensitive }),
            _ => throw new EngineException(
                ErrorKind.InvalidFilter,
                "A check is stored as data and never run as script, but "
                    + $"{Wording.Quote(filter.Nodes().OfType<Filter.External>().First().Text)} needs script."
            )
            {
                Remedy = "Use comparisons, -like, -match and -in on columns, joined by -and, -or and -not.",
            },
        };
        target.Add((byte)tag);
        foreach (object field in fields)
            ObjectCodec.Write(field, target);
        foreach (Filter part in filter.Parts)
            Write(part, target, depth + 1);
    }

    private static Filter Read(ref ByteReader reader, int depth) =>
        depth > Limits.FilterDepth
            ? throw Unreadable()
            : (Tag)reader.Byte() switch
            {
                Tag.False => new Filter.Constant(false),
                Tag.True => Filter.True,
                Tag.Not => new Filter.Not(Read(ref reader, depth + 1)),
                Tag.All => new Filter.All(ReadItems(ref reader, depth + 1)),
                Tag.Any => new Filter.Any(ReadItems(ref reader, depth + 1)),
                Tag.Either => new Filter.Either(Read(ref reader, depth + 1), Read(ref reader, depth + 1)),
                Tag.IsNull => new Filter.IsNull(Next<int>(ref reader)),
                Tag.IsTruthy => new Filter.IsTruthy(Next<int>(ref reader)),
                Tag.Comparison => new Filter.Comparison(
                    Next<int>(ref reader),
                    NextRelation(ref reader),
                    Next<object>(ref reader),
                    Next<bool>(ref reader),
                    Next<bool>(ref reader)
                ),
                Tag.ColumnComparison => new Filter.ColumnComparison(
                    Next<int>(ref reader),
                    NextRelation(ref reader),
                    Next<int>(ref reader),
                    Next<bool>(ref reader)
                ),
                Tag.TextMatch => new Filter.TextMatch(
                    Next<int>(ref reader),
                    Next<int>(ref reader) is int kind and >= 1 and <= 3 ? (PatternKind)kind : throw Unreadable(),
                    Next<string>(ref reader),
                    Next<bool>(ref reader)
                ),
                _ => throw Unreadable(),
            };

    private static Filter[] ReadItems(ref ByteReader reader, int depth)
    {
        List<Filter> items = [];
        for (int count = Next<int>(ref reader); count > 0; count--)
            items.Add(Read(ref reader, depth));
        return [.. items];
    }

    private static Relation NextRelation(ref ByteReader reader) =>
        Next<int>(ref reader) is int relation and (1 or 2 or 3 or 4 or 6) ? (Relation)relation : throw Unreadable();

    private static T Next<T>(ref ByteReader reader) => ObjectCodec.Read(ref reader) is T field ? field : throw Unreadable();

    private static EngineException Unreadable() => EngineException.BadBytes("a check cannot be read");
}
