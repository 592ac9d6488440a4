using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Text;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Changes;

/// <summary>Compares a row with the record that has its key, column by column.</summary>
internal sealed class RecordComparer(RowEncoder encoder, DiffRequest request)
{
    private readonly Field[] _fields = encoder.Schema.Layout.Fields;
    private readonly bool[] _isKey = Array.ConvertAll(
        encoder.Schema.Columns,
        column => Array.Exists(request.Key, key => key.Id == column.Id)
    );
    private readonly bool _isExact = encoder.Source.IsOfPast;
    private readonly MatchWatcher _watcher = new(encoder, request.Key);
    private readonly RecordBuilder _merger = new(encoder.Schema.Layout);
    private readonly ByteBuffer _left = new();
    private readonly ByteBuffer _right = new();

    /// <summary>For the last record that changed, a byte a column: 1 where it differs.</summary>
    public byte[] Differs { get; } = new byte[encoder.Schema.Columns.Length];

    /// <summary>For each column, whether some record keeps a value only because its row lacks the column.</summary>
    public bool[] KeepsOldValue { get; } = new bool[encoder.Schema.Columns.Length];

    [MethodImpl(Portable.Inline)]
    public static bool IsEmpty(in Field field, ReadOnlySpan<byte> record) =>
        field.IsNull(record)
        || (field.Kind == DataType.String && field.Bytes(record).IsEmpty)
        || (field.Kind == DataType.Object && field.Bytes(record) is [(byte)DataType.String, 0]);

    /// <param name="given">A bit for each column that the row gives.</param>
    /// <param name="after">What the record is to become, if they differ. Good until the next call.</param>
    [MethodImpl(Portable.Hot)]
    public bool Differ(ReadOnlySpan<byte> before, ReadOnlySpan<byte> offered, ReadOnlySpan<byte> given, out ReadOnlySpan<byte> after)
    {
        after = default;
        _watcher.Watch(before, offered);
        bool changed = false;
        for (int i = 0; i < _fields.Length; i++)
        {
            bool isGiven = (given[i >> 3] & (1 << (i & 7))) != 0;
            if (!isGiven && !request.Excluded[i] && !IsEmpty(_fields[i], before))
                KeepsOldValue[i] = true;
            bool differs =
                isGiven && (_isExact ? !_fields[i].IsSame(before, offered) : !_isKey[i] && !AreSame(_fields[i], before, offered));
            changed |= differs && !request.Excluded[i];
            Differs[i] = differs ? (byte)1 : (byte)0;
        }

        if (!changed)
            return false;

        // A record that changes anyway takes the input's excluded columns too.
        _merger.Begin();
        for (int i = 0; i < _fields.Length; i++)
        {
            _merger.Copy(_fields[i], Differs[i] == 0 ? before : offered);
            if (request.Excluded[i])
                Differs[i] = 0;
        }

        after = _merger.Finish();
        return true;
    }

    [MethodImpl(Portable.Hot)]
    private bool AreSame(in Field field, ReadOnlySpan<byte> a, ReadOnlySpan<byte> b)
    {
        if (IsEmpty(field, a) || IsEmpty(field, b))
            return IsEmpty(field, a) && IsEmpty(field, b);
        if (field.Bytes(a).SequenceEqual(field.Bytes(b)))
            return true;
        if (field.Width == 0)
            return field.Kind == DataType.Object && ObjectEquality.AreEqual(field.Read(a), field.Read(b));
        if (field.Kind == DataType.DateTime)
            return ObjectEquality.AreSameTime(ValueCodec.ReadDateTime(field.Bytes(a)), ValueCodec.ReadDateTime(field.Bytes(b)));
        KeyCodec.Write(field.Kind, field.Bytes(a), caseSensitive: false, _left.Clear());
        KeyCodec.Write(field.Kind, field.Bytes(b), caseSensitive: false, _right.Clear());
        return _left.Span.SequenceEqual(_right.Span);
    }
}
