using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Spilling;
using PSRecordDb.Engine.Text;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Input;

/// <summary>Piped rows, kept until the input ends, so that a slow or failing upstream blocks nobody and stores nothing.</summary>
/// <param name="rowsBefore">Rows of earlier batches.</param>
internal sealed class StagedRows(string table, Scratch scratch, TextConventions conventions, long rowsBefore = 0) : RowSource(conventions)
{
    // A cell is its column (2 bytes), its kind (1), its length (4) and its bytes.
    private const int CellHead = 7;

    // In place of a column, for a row that has none: the reason, and then the row as it came.
    private const int Reason = 0xFFFF;
    private const int Original = 0xFFFE;
    private readonly Spool _spool = new(scratch);
    private readonly ByteBuffer _row = new();
    private string? _longName;

    public long Count { get; private set; }

    public long RowsBefore => rowsBefore;

    public long NextRow => rowsBefore + Count + 1;

    public override string HowToSetType => "make the table first with New-RdbTable, or give -ColumnType";

    /// <summary>The rows are custom objects, as those of Import-Csv are.</summary>
    public bool MayBeCsv { get; set; }

    /// <summary>The first row with the character that stands for undecodable bytes, or 0.</summary>
    public long FirstUndecodedRow { get; private set; }

    public int Ordinal(string name)
    {
        NoteUndecoded(name);
        if (name.Length > Limits.NameLength)
            _longName ??= name;
        return Declare(Names.Shorten(name), NextRow);
    }

    public override void WarnOfMisreading(Warnings warnings, bool namesAreKnown)
    {
        if (_longName is not null)
            warnings.Say(
                nameof(Names.Shorten),
                $"Table '{table}': names such as {Wording.Quote(_longName)} are shortened to the limit of {Limits.NameLength} characters."
            );
        if (MayBeCsv && IsAllText)
            PipedCsv.Warn(this, warnings, namesAreKnown);
    }

    [MethodImpl(Portable.Hot)]
    public void Add(int ordinal, object? value)
    {
        int start = _row.Length;
        _row.Extend(CellHead);
        DataType kind = DataType.String;
        if (value is string text and { Length: <= Limits.CellBytes })
        {
            StoredText.Write(text, _row);
            if (_row.Length - start - CellHead != text.Length)
                NoteUndecoded(text);
        }
        else
        {
            kind = WriteOther(Details(ordinal), value);
        }

        if (_row.Length - start - CellHead > Limits.CellBytes || _row.Length > Limits.RowBytes)
            kind = Replace(start, Limits.ValueTooLarge());
        CloseCell(start, ordinal, kind);
    }

    /// <summary>Notes a value that cannot be stored. That is an error only if its column turns out to be wanted.</summary>
    public void AddUnstorable(int ordinal, EngineException reason)
    {
        int start = _row.Length;
        _row.Extend(CellHead);
        CloseCell(start, ordinal, Replace(start, reason));
    }

    /// <summary>A row that cannot be split into columns.</summary>
    public void AddFaulty(EngineException reason, object? original)
    {
        AddUnstorable(Reason, reason);
        int start = _row.Length;
        _row.Extend(CellHead);
        CloseCell(start, Original, ValueCodec.Write(original, _row));
        EndRow();
    }

    public void EndRow()
    {
        _spool.Add([], _row.Span);
        _row.Clear();
        Count++;
    }

    public override RowCursor Open() => new Cursor(_spool.Read(), Columns.Count, rowsBefore);

    public override ErrorPlace PlaceOf(long row) => new() { Table = table, Row = row };

    public override void Dispose() => _spool.Dispose();

    private void NoteUndecoded(string text)
    {
        if (FirstUndecodedRow == 0 && text.AsSpan().IndexOf('\uFFFD') >= 0)
            FirstUndecodedRow = NextRow;
    }

    private DataType WriteOther(InputColumn column, object? value)
    {
        column.HasTypedValues |= value is not (null or string);
        if (value is string or byte[] { Length: > Limits.CellBytes })
            return Replace(_row.Length - CellHead, Limits.ValueTooLarge());
        if (value is DateTime time)
        {
            column.HasUtcTimes |= time.Kind == DateTimeKind.Utc;
            column.HasLocalTimes = column.HasLocalTimes || (time.Kind == DateTimeKind.Local && time.ToUniversalTime().Ticks != time.Ticks);
        }

        DataType kind = ValueCodec.WriteInput(value, _row);
        if (kind == DataType.RepeatedTime && ValueCodec.IsOtherPass((DateTime)value!))
            column.HasOtherPass = true;
        else if (kind == DataType.RepeatedTime)
            column.HasUsualPass = true;
        return kind;
    }

    private DataType Replace(int start, EngineException reason)
    {
        _row.Length = start + CellHead;
        FaultCodec.Write(reason.Fault, _row);
        return Cell.Unstorable;
    }

    [MethodImpl(Portable.Inline)]
    private void CloseCell(int start, int ordinal, DataType kind)
    {
        Span<byte> cell = _row.Span[start..];
        cell.PutUInt16(0, ordinal);
        cell[2] = (byte)kind;
        cell.PutInt32(3, cell.Length - CellHead);
    }

    private sealed class Cursor(ItemReader items, int columns, long rowsBefore) : RowCursor(columns)
    {
        private readonly ByteBuffer _row = new();

        [MethodImpl(Portable.Hot)]
        public override bool Next()
        {
            if (!items.Next())
                return false;
            _row.Set(items.Payload);
            Bytes = _row.Array;
            Row = Math.Max(Row, rowsBefore) + 1;
            foreach (ref Cell cell in Cells.AsSpan())
                cell.Kind = Cell.Absent;
            ReadOnlySpan<byte> row = _row.Span;
            Fault = !row.IsEmpty && row.UInt16At(0) == Reason ? Cell.ReasonIn(row.Slice(CellHead, row.Int32At(3)), null) : null;
            for (int at = 0; Fault is null && at < row.Length; at += CellHead + row.Int32At(at + 3))
            {
                Cells[row.UInt16At(at)] = new Cell
                {
                    Kind = (DataType)row[at + 2],
                    Start = at + CellHead,
                    Length = row.Int32At(at + 3),
                };
            }

            return true;
        }

        public override object? Reproduce(IReadOnlyList<string> names)
        {
            if (Fault is null)
                return ToMap(names);
            ReadOnlySpan<byte> cell = _row.Span[(CellHead + LittleEndian.Int32At(_row.Span, 3))..];
            return ValueCodec.Read((DataType)cell[2], cell[CellHead..]);
        }

        public override void Dispose() { }
    }
}
