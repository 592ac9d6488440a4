using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Input;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Changes;

/// <summary>Copies of some rows with their records, which wait while their keys are fetched and are then read as any rows are.</summary>
/// <param name="keepsValues">False if no row will be handed back, so that it is enough to know which cells each has.</param>
internal sealed class WaitingRows(int columns, bool keepsValues) : RowCursor(columns)
{
    private const int MostBytes = 1 << 20;
    private readonly ByteBuffer _bytes = new();
    private readonly List<Cell> _cells = [];
    private readonly List<Waiting> _rows = [];
    private int _current = -1;

    public bool IsEmpty => _rows.Count == 0;

    public bool IsFull => _rows.Count == KeyBatch.Size || _bytes.Length > MostBytes;

    public ReadOnlySpan<byte> Record => new(Bytes, _rows[_current].Start, _rows[_current].Length);

    [MethodImpl(Portable.Hot)]
    public void Add(RowCursor row, ReadOnlySpan<byte> record)
    {
        _rows.Add(new(row.Row, _bytes.Length, record.Length));
        _bytes.Add(record);
        for (int i = 0; i < Cells.Length; i++)
        {
            DataType kind = row.KindOf(i);
            ReadOnlySpan<byte> value = keepsValues && kind != Cell.Absent ? row[i] : default;
            _cells.Add(
                new()
                {
                    Kind = kind,
                    Start = _bytes.Length,
                    Length = value.Length,
                }
            );
            if (!value.IsEmpty)
                _bytes.Add(value);
        }
    }

    [MethodImpl(Portable.Hot)]
    public override bool Next()
    {
        if (_current + 1 == _rows.Count)
            return false;
        _current++;
        Row = _rows[_current].Row;
        Bytes = _bytes.Array;
        _cells.CopyTo(_current * Cells.Length, Cells, 0, Cells.Length);
        return true;
    }

    public void Clear()
    {
        _bytes.Clear();
        _cells.Clear();
        _rows.Clear();
        _current = -1;
    }

    public override void Dispose() { }

    private readonly record struct Waiting(long Row, int Start, int Length);
}
