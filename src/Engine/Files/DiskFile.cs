using Microsoft.Win32.SafeHandles;

namespace PSRecordDb.Engine.Files;

internal sealed class DiskFile(FileStream stream, string path) : IFile
{
    private readonly SafeFileHandle _handle = stream.SafeFileHandle;

    public bool IsInPlace => Portable.IsWindows ? Kernel32.IsSameFile(_handle, path) : Libc.IsSameFile(Descriptor, path);

    private int Descriptor => Libc.DescriptorOf(_handle);

    /// <param name="error">This is how .NET reports EFBIG.</param>
    public static IOException TooLarge(string path, ArgumentOutOfRangeException error) =>
        new($"Could not write '{path}': the file would be larger than the system allows.", error);

    public bool PrepareToWrite() => stream.CanWrite;

    public int Read(long offset, Span<byte> bytes)
    {
        int total = 0;
        while (total < bytes.Length && ReadSome(offset + total, bytes[total..]) is int count and > 0)
            total += count;
        return total;
    }

    public void Write(long offset, ReadOnlySpan<byte> bytes)
    {
        RequireWritable();
        try
        {
            WriteAll(offset, bytes);
        }
        catch (ArgumentOutOfRangeException error)
        {
            throw TooLarge(path, error);
        }
    }

    public void Truncate(long length)
    {
        RequireWritable();
        lock (stream)
            stream.SetLength(length);
    }

    public void Sync()
    {
        if (!Portable.IsWindows)
            Libc.Sync(Descriptor, path);
        else
            lock (stream)
                stream.Flush(flushToDisk: true);
    }

    public void Dispose() => stream.Dispose();

    private void RequireWritable()
    {
        if (!stream.CanWrite)
            throw new UnauthorizedAccessException($"'{path}' cannot be written by this account.");
    }

#if NET
    public long Length => RandomAccess.GetLength(_handle);

    private int ReadSome(long offset, Span<byte> bytes) => RandomAccess.Read(_handle, bytes, offset);

    private void WriteAll(long offset, ReadOnlySpan<byte> bytes) => RandomAccess.Write(_handle, bytes, offset);
#else
    private readonly byte[] _transfer = new byte[64 << 10];

    public long Length => stream.Length;

    private int ReadSome(long offset, Span<byte> bytes)
    {
        lock (stream)
        {
            stream.Position = offset;
            int count = stream.Read(_transfer, 0, Math.Min(bytes.Length, _transfer.Length));
            _transfer.AsSpan(0, count).CopyTo(bytes);
            return count;
        }
    }

    private void WriteAll(long offset, ReadOnlySpan<byte> bytes)
    {
        lock (stream)
        {
            stream.Position = offset;
            for (int count; !bytes.IsEmpty; bytes = bytes[count..])
            {
                count = Math.Min(bytes.Length, _transfer.Length);
                bytes[..count].CopyTo(_transfer);
                stream.Write(_transfer, 0, count);
            }

            stream.Flush();
        }
    }
#endif
}
