using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Expressions;

/// <summary>Binds a filter to the fields of a layout, and picks the cheapest test for each of its parts.</summary>
internal sealed class FilterCompiler(Func<int, Field> fieldOf, WildcardFactory wildcards)
{
    private const int ShortestSet = 6;

    /// <summary>The key of the one value in a column of this type that equals the constant, if there is exactly one.</summary>
    public static byte[]? ExactKey(DataType column, object value, bool caseSensitive)
    {
        const double ExactIntegers = 1L << 53;
        object? same = column switch
        {
            DataType.Int or DataType.Long => value switch
            {
                int or long => value,
                float or double => ValueOrder.ToDouble(value) is double real && Math.Abs(real) < ExactIntegers && real == Math.Floor(real)
                    ? (long)real
                    : null,
                _ => (decimal)value is decimal exact and >= long.MinValue and <= long.MaxValue && exact == decimal.Truncate(exact)
                    ? (long)exact
                    : null,
            },
            DataType.Float or DataType.Double => value is decimal || double.IsNaN(ValueOrder.ToDouble(value))
                ? null
                : ValueOrder.ToDouble(value),
            DataType.Decimal => ValueOrder.ToDecimal(value),
            _ => value,
        };
        if (same is null)
            return null;
        ByteBuffer bytes = new(32);
        ByteBuffer key = new(32);
        KeyCodec.Write(ValueCodec.Write(same, bytes), bytes.Span, caseSensitive, key);
        return key.ToArray();
    }

    /// <summary>Whether each part suits the type of its column. A stored filter may not, and a column's type may change.</summary>
    public static bool Suits(Filter filter, Func<int, DataType?> typeOf) =>
        filter
            .Nodes()
            .TrueForAll(node =>
                node is not Filter.OnColumn on
                || (
                    typeOf(on.Column) is DataType type
                    && node switch
                    {
                        Filter.Comparison comparison => ValueOrder.AreComparable(type, ValueCodec.KindOf(comparison.Value)),
                        Filter.ColumnComparison comparison => typeOf(comparison.Other) is DataType other
                            && ValueOrder.AreComparable(type, other),
                        Filter.TextMatch => type is DataType.String or DataType.Int or DataType.Long,
                        Filter.IsTruthy => type is not (DataType.Bytes or DataType.Object),
                        _ => true,
                    }
                )
            );

    public Predicate Compile(Filter filter) =>
        filter switch
        {
            Filter.Constant node => new Predicate.Junction([], deciding: !node.Value),
            Filter.Not node => new Predicate.Not(Compile(node.Part)),
            Filter.All node => new Predicate.Junction(Array.ConvertAll(node.Items, Compile), deciding: false),
            Filter.Any node => CompileAny(node.Items),
            Filter.Either node => Either(Compile(node.Left), Compile(node.Right)),
            Filter.IsNull node => new Predicate.Of(fieldOf(node.Column).IsNull),
            Filter.IsTruthy node => Truthy(fieldOf(node.Column)),
            Filter.Comparison node => Compare(fieldOf(node.Column), node),
            Filter.ColumnComparison node => CompareColumns(fieldOf(node.Column), fieldOf(node.Other), node),
            Filter.TextMatch node => new TextPredicate(fieldOf(node.Column), node, wildcards),
            Filter.Computed node => new Predicate.Computed(node.Formula.Bind(fieldOf), Compile(node.Otherwise)),
            _ => new Predicate.Of(((Filter.External)filter).Test),
        };

    private static Predicate.Of Either(Predicate left, Predicate right) => new(record => left.Test(record) ^ right.Test(record));

    private static Predicate.Of Truthy(Field field) =>
        new(record =>
            !field.IsNull(record)
            && field.Kind switch
            {
                DataType.String => !field.Bytes(record).IsEmpty,
                <= DataType.Bool => ValueCodec.ReadAsDouble(field.Kind, field.Bytes(record)) != 0,
                _ => true,
            }
        );

    private static Predicate Compare(Field field, Filter.Comparison node)
    {
        DataType given = ValueCodec.KindOf(node.Value);
        return field.Kind switch
        {
            DataType.String when node.Relation == Relation.Equal => new Predicate.TextEquals(
                field,
                StoredText.ToBytes((string)node.Value),
                node.CaseSensitive,
                node.WhenNull
            ),
            DataType.Int
            or DataType.Long
            or DataType.Bool
            or DataType.DateTime
            or DataType.DateTimeOffset
            or DataType.TimeSpan when given is not (DataType.Float or DataType.Double or DataType.Decimal) => new Predicate.Ordinal(
                field,
                node.Relation,
                ValueCodec.ReadOrdinal(given, ValueCodec.ToBytes(given, node.Value)),
                node.WhenNull
            ),
            <= DataType.Double when given != DataType.Decimal => new Predicate.Real(
                field,
                node.Relation,
                ValueOrder.ToDouble(node.Value),
                node.WhenNull
            ),
            DataType.Decimal when ValueOrder.ToDecimal(node.Value) is decimal exact => new Predicate.Exact(
                field,
                node.Relation,
                exact,
                node.WhenNull
            ),
            _ => new Predicate.Of(record =>
                field.IsNull(record)
                    ? node.WhenNull
                    : Predicate.Holds(node.Relation, ValueOrder.Compare(field.Read(record), node.Value, node.CaseSensitive))
            ),
        };
    }

    private static Predicate.Of CompareColumns(Field left, Field right, Filter.ColumnComparison node) =>
        new(record =>
            left.Kind == DataType.String && node.Relation == Relation.Equal
                ? left.IsNull(record) == right.IsNull(record)
                    && Predicate.TextEquals.Same(left.Bytes(record), right.Bytes(record), node.CaseSensitive)
                : Predicate.Holds(node.Relation, ValueOrder.Compare(left.Read(record), right.Read(record), node.CaseSensitive))
        );

    private Predicate.Junction CompileAny(Filter[] items)
    {
        List<Predicate> parts = [];
        int i = 0;
        while (i < items.Length)
        {
            var keys = new KeySet();
            int run = 0;
            int longest = 0;
            var first = items[i] as Filter.Comparison;
            while (
                i + run < items.Length
                && items[i + run] is Filter.Comparison { Relation: Relation.Equal, WhenNull: false } next
                && next.Column == first!.Column
                && next.CaseSensitive == first.CaseSensitive
                && ExactKey(fieldOf(next.Column).Kind, next.Value, next.CaseSensitive) is { } key
            )
            {
                keys.Add(key);
                longest = Math.Max(longest, key.Length);
                run++;
            }

            parts.Add(
                run >= ShortestSet ? new Predicate.OneOf(fieldOf(first!.Column), keys, longest, first.CaseSensitive) : Compile(items[i])
            );
            i += run >= ShortestSet ? run : 1;
        }

        return new([.. parts], deciding: true);
    }
}
