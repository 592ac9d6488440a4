using PSRecordDb.Engine.Input;
using PSRecordDb.Engine.Spilling;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Changes;

/// <summary>The rows that -SkipInvalid leaves out of a comparison, and their keys, whose records are not missing.</summary>
internal sealed class SkippedRows(Scratch scratch) : IDisposable
{
    private readonly Sorter _faults = new(scratch.WithShareOfSortBudget(8));
    private readonly Sorter _keys = new(scratch.WithShareOfSortBudget(8));
    private ItemReader? _keyReader;
    private bool _hasKeyLeft;
    private long _unknownKeys;

    public long Count { get; private set; }

    /// <summary>Once all records have been asked about: some row may be that of any record, so none is known to be missing.</summary>
    public bool HidesKeys => _unknownKeys > 0;

    public void Add(long row, Fault fault)
    {
        ByteBuffer number = new(sizeof(long));
        ByteBuffer reason = new();
        number.AddSortable((ulong)row);
        FaultCodec.Write(fault, reason);
        _faults.Add(number.Span, reason.Span);
        Count++;
    }

    public void AddUnknownKey() => _unknownKeys++;

    /// <param name="isDoubtful">It comes from a malformed row, so it counts as unknown unless a record without a row has it.</param>
    public void AddKey(ReadOnlySpan<byte> key, bool isDoubtful)
    {
        _keys.Add(key, [isDoubtful ? (byte)1 : (byte)0]);
        _unknownKeys += isDoubtful ? 1 : 0;
    }

    /// <summary>Is asked in the order of the keys, about the records that no good row has.</summary>
    public bool HasKey(ReadOnlySpan<byte> key)
    {
        if (_keyReader is null)
        {
            _keyReader = _keys.Sort();
            _hasKeyLeft = _keyReader.Next();
        }

        while (_hasKeyLeft && _keyReader.Key.SequenceCompareTo(key) < 0)
            _hasKeyLeft = _keyReader.Next();
        if (!_hasKeyLeft || !_keyReader.Key.SequenceEqual(key))
            return false;
        _unknownKeys -= _keyReader.Payload[0];
        return true;
    }

    /// <summary>Reads the input once more, for the rows as they came. No row may be added after this.</summary>
    public void CopyTo(RejectedRows rejected, RowSource source)
    {
        if (Count == 0)
            return;
        using RowCursor rows = source.Open();
        for (ItemReader faults = _faults.Sort(); faults.Next();)
        {
            long row = System.Buffers.Binary.BinaryPrimitives.ReadInt64BigEndian(faults.Key);
            while (rows.Row < row && rows.Next()) { }
            rejected.Add(FaultCodec.Read(faults.Payload), source, rows);
        }
    }

    public void Dispose()
    {
        _faults.Dispose();
        _keys.Dispose();
    }
}
