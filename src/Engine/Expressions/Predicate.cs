using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Expressions;

/// <summary>A filter bound to a layout. It tests record bytes in place. Each thread needs its own.</summary>
internal abstract class Predicate
{
    public abstract bool Test(ReadOnlySpan<byte> record);

    [MethodImpl(Portable.Inline)]
    public static bool Holds(Relation relation, int? order) =>
        order is int known
        && (
            (int)relation
            & (
                known < 0 ? 1
                : known == 0 ? 2
                : 4
            )
        ) != 0;

    /// <summary>For the tests that are too rare to need a class.</summary>
    internal sealed class Of(RecordTest test) : Predicate
    {
        public override bool Test(ReadOnlySpan<byte> record) => test(record);
    }

    internal sealed class Not(Predicate part) : Predicate
    {
        [MethodImpl(Portable.Hot)]
        public override bool Test(ReadOnlySpan<byte> record) => !part.Test(record);
    }

    /// <summary>Stops at the first part that gives the deciding answer: false for -and, true for -or.</summary>
    internal sealed class Junction(Predicate[] parts, bool deciding) : Predicate
    {
        [MethodImpl(Portable.Hot)]
        public override bool Test(ReadOnlySpan<byte> record)
        {
            foreach (Predicate part in parts)
            {
                if (part.Test(record) == deciding)
                    return deciding;
            }

            return !deciding;
        }
    }

    internal sealed class Computed(Evaluator condition, Predicate otherwise) : Predicate
    {
        [MethodImpl(Portable.Hot)]
        public override bool Test(ReadOnlySpan<byte> record) => condition(record).Truth ?? otherwise.Test(record);
    }

    internal sealed class Ordinal(Field field, Relation relation, long value, bool whenNull) : Predicate
    {
        [MethodImpl(Portable.Hot)]
        public override bool Test(ReadOnlySpan<byte> record) =>
            field.IsNull(record) ? whenNull : Holds(relation, ValueCodec.ReadOrdinal(field.Kind, field.Bytes(record)).CompareTo(value));
    }

    internal sealed class Real(Field field, Relation relation, double value, bool whenNull) : Predicate
    {
        [MethodImpl(Portable.Hot)]
        public override bool Test(ReadOnlySpan<byte> record) =>
            field.IsNull(record)
                ? whenNull
                : Holds(relation, ValueOrder.Compare(ValueCodec.ReadAsDouble(field.Kind, field.Bytes(record)), value));
    }

    internal sealed class Exact(Field field, Relation relation, decimal value, bool whenNull) : Predicate
    {
        [MethodImpl(Portable.Hot)]
        public override bool Test(ReadOnlySpan<byte> record) =>
            field.IsNull(record) ? whenNull : Holds(relation, decimal.Compare(ValueCodec.ReadDecimal(field.Bytes(record)), value));
    }

    internal sealed class TextEquals(Field field, byte[] value, bool caseSensitive, bool whenNull) : Predicate
    {
        [MethodImpl(Portable.Inline)]
        public static bool Same(ReadOnlySpan<byte> a, ReadOnlySpan<byte> b, bool caseSensitive) =>
            caseSensitive ? a.SequenceEqual(b) : CaseFold.Equal(a, b);

        [MethodImpl(Portable.Hot)]
        public override bool Test(ReadOnlySpan<byte> record) =>
            field.IsNull(record) ? whenNull : Same(field.Bytes(record), value, caseSensitive);
    }

    /// <summary>A long -in list, in constant time.</summary>
    /// <param name="longestKey">The length of the longest of the keys.</param>
    internal sealed class OneOf(Field field, KeySet keys, int longestKey, bool caseSensitive) : Predicate
    {
        private readonly ByteBuffer _key = new();

        [MethodImpl(Portable.Hot)]
        public override bool Test(ReadOnlySpan<byte> record)
        {
            if (field.IsNull(record))
                return false;

            // The key of ASCII text is longer than the text. Other letters may fold to fewer bytes.
            ReadOnlySpan<byte> value = field.Bytes(record);
            if (field.Kind == DataType.String && value.Length >= longestKey && Portable.IsAscii(value))
                return false;
            KeyCodec.Write(field.Kind, value, caseSensitive, _key.Clear());
            return keys.Contains(_key.Span);
        }
    }
}
