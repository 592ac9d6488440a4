using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Files;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Spilling;

/// <summary>A list of items, each a key and a payload, that moves to a temporary file as it grows.</summary>
internal sealed class Spool(Scratch scratch) : IDisposable
{
    public const int ItemHeader = 8;
    private readonly ByteBuffer _tail = new();
    private readonly int _mostInMemory = scratch.SpoolBytes;
    private IFile? _file;
    private long _flushed;

    /// <summary>The memory that a reader takes, unless an item is larger.</summary>
    public int ReadBytes => Math.Min(64 << 10, _mostInMemory);

    public long Length => _flushed + _tail.Length;

    [MethodImpl(Portable.Inline)]
    public static void WriteItem(ReadOnlySpan<byte> key, ReadOnlySpan<byte> payload, ByteBuffer target)
    {
        Span<byte> item = target.Extend(ItemHeader + key.Length + payload.Length);
        item.PutInt32(0, key.Length);
        item.PutInt32(4, payload.Length);
        key.CopyTo(item[ItemHeader..]);
        payload.CopyTo(item[(ItemHeader + key.Length)..]);
    }

    [MethodImpl(Portable.Hot)]
    public void Add(ReadOnlySpan<byte> key, ReadOnlySpan<byte> payload)
    {
        if (_tail.Length + ItemHeader + key.Length + payload.Length > _mostInMemory)
            Flush();
        if (ItemHeader + key.Length + payload.Length > _mostInMemory)
            WriteLarge(key, payload);
        else
            WriteItem(key, payload, _tail);
    }

    /// <summary>Nothing may be added while a reader is in use.</summary>
    public ItemReader Read() => Read(0, Length);

    /// <param name="buffer">For a reader that wants only a little.</param>
    public ItemReader Read(long start, long end, byte[]? buffer = null)
    {
        if (_file is null)
            return new Reader(null, _tail.Array, start, end, scratch.Cancellation);
        Flush();
        return new Reader(_file, buffer ?? new byte[ReadBytes], start, end, scratch.Cancellation);
    }

    public void Dispose() => _file?.Dispose();

    /// <summary>Straight to the file, so that no buffer grows to its size.</summary>
    private void WriteLarge(ReadOnlySpan<byte> key, ReadOnlySpan<byte> payload)
    {
        _tail.AddInt32(key.Length);
        _tail.AddInt32(payload.Length);
        Flush();
        Append(key);
        Append(payload);
    }

    private void Append(ReadOnlySpan<byte> bytes)
    {
        if (!bytes.IsEmpty)
            (_file ??= scratch.CreateFile()).Write(_flushed, bytes);
        _flushed += bytes.Length;
    }

    private void Flush()
    {
        scratch.Cancellation.ThrowIfCancellationRequested();
        Append(_tail.Span);
        _tail.Clear();
    }

    private sealed class Reader(IFile? file, byte[] buffer, long position, long end, CancellationToken cancellation) : ItemReader
    {
        private int _at = file is null ? (int)position : 0;
        private int _filled = file is null ? (int)end : 0;

        [MethodImpl(Portable.Hot)]
        public override bool Next()
        {
            if (_filled - _at < ItemHeader && !Fill(ItemHeader))
                return false;
            int length = ItemHeader + LittleEndian.Int32At(buffer, _at) + LittleEndian.Int32At(buffer, _at + 4);
            if (_filled - _at < length && !Fill(length))
                throw Scratch.CutShort();
            MoveTo(buffer, _at);
            _at += length;
            return true;
        }

        private bool Fill(int needed)
        {
            cancellation.ThrowIfCancellationRequested();
            if (file is null || position == end)
                return false;
            byte[] old = buffer;
            if (needed > buffer.Length)
                buffer = new byte[needed];
            Buffer.BlockCopy(old, _at, buffer, 0, _filled -= _at);
            int count = (int)Math.Min(buffer.Length - _filled, end - position);
            if (file.Read(position, buffer.AsSpan(_filled, count)) < count)
                throw Scratch.CutShort();
            _at = 0;
            _filled += count;
            position += count;
            return true;
        }
    }
}

/// <summary>Steps through items. Key and payload are good until the next step.</summary>
internal abstract class ItemReader
{
    private byte[] _bytes = [];
    private int _keyStart;
    private int _keyLength;
    private int _payloadLength;

    public ReadOnlySpan<byte> Key => new(_bytes, _keyStart, _keyLength);

    public ReadOnlySpan<byte> Payload => new(_bytes, _keyStart + _keyLength, _payloadLength);

    public abstract bool Next();

    [MethodImpl(Portable.Inline)]
    protected void MoveTo(byte[] bytes, int item)
    {
        if (_bytes != bytes)
            _bytes = bytes;
        _keyStart = item + Spool.ItemHeader;
        _keyLength = LittleEndian.Int32At(bytes, item);
        _payloadLength = LittleEndian.Int32At(bytes, item + 4);
    }

    [MethodImpl(Portable.Inline)]
    protected void MoveTo(ItemReader other) => MoveTo(other._bytes, other._keyStart - Spool.ItemHeader);
}
