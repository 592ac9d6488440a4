using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Files;

/// <summary>
/// Makes few large calls of many small ones that follow each other in a file. For one thread, and a file that nobody else changes
/// meanwhile. A write may fail in a later call.
/// </summary>
internal sealed class BatchedFile(IFile file) : IFile
{
    private const int BatchBytes = 256 << 10;

    // The most that may lie between two reads that follow each other, as the head of a frame does.
    private const int LargestGap = 64;

    private readonly ByteBuffer _written = new(0);
    private readonly ByteBuffer _read = new(0);
    private long _writtenAt;
    private long _readAt;
    private long _lastReadEnd = long.MinValue;
    private int _readsInRow;

    public long Length => Flushed().Length;

    public bool IsInPlace => file.IsInPlace;

    public bool PrepareToWrite() => file.PrepareToWrite();

    public int Read(long offset, Span<byte> bytes)
    {
        _readsInRow = offset >= _lastReadEnd && offset <= _lastReadEnd + LargestGap ? _readsInRow + 1 : 0;
        _lastReadEnd = offset + bytes.Length;
        if (offset < _readAt || _lastReadEnd > _readAt + _read.Length)
        {
            long ahead = Math.Min(BatchBytes, (long)_readsInRow * bytes.Length);
            if (ahead <= bytes.Length)
                return Flushed().Read(offset, bytes);

            _readAt = offset;
            _read.Length = Flushed().Read(offset, _read.Clear().Reserve((int)ahead));
        }

        Span<byte> known = _read.Span[(int)(offset - _readAt)..];
        int count = Math.Min(known.Length, bytes.Length);
        known[..count].CopyTo(bytes);
        return count;
    }

    public void Write(long offset, ReadOnlySpan<byte> bytes)
    {
        _read.Clear();
        if (offset != _writtenAt + _written.Length || _written.Length >= BatchBytes)
        {
            Flushed();
            _writtenAt = offset;
        }

        _written.Add(bytes);
    }

    public void Truncate(long length)
    {
        _read.Clear();
        Flushed().Truncate(length);
    }

    public void Sync() => Flushed().Sync();

    public void Dispose() => file.Dispose();

    private IFile Flushed()
    {
        if (_written.Length > 0)
            file.Write(_writtenAt, _written.Span);
        _writtenAt += _written.Length;
        _written.Clear();
        return file;
    }
}
