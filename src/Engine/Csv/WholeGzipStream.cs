using System.IO.Compression;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Csv;

/// <summary>Unzips a file, and throws if it is cut short. .NET alone ends such a stream without a word, which would lose rows.</summary>
internal sealed class WholeGzipStream(FileStream file) : GZipStream(file, CompressionMode.Decompress, leaveOpen: true)
{
    private long _total;
    private bool _verified;

    public override int Read(byte[] buffer, int offset, int count)
    {
        int length = base.Read(buffer, offset, count);
        _total += length;
        if (length > 0 || _verified)
            return length;
        _verified = EndsWithItsSize();
        file.Position = file.Length;
        return _verified ? 0 : throw new InvalidDataException("It is cut short.");
    }

    /// <summary>A whole file ends with the unzipped size of its last member, which is usually its only one.</summary>
    private bool EndsWithItsSize()
    {
        byte[] block = new byte[64 << 10];
        file.Position = Math.Max(0, file.Length - 4);
        if (file.Read(block, 0, 4) < 4)
            return false;
        uint size = (uint)LittleEndian.Int32At(block, 0);
        if (size == (uint)_total)
            return _total > 0 || file.Length >= 20;
        for (long end = file.Length; size < _total && end > 3; end -= block.Length - 2)
        {
            long start = file.Position = Math.Max(1, end - block.Length);
            for (int i = file.Read(block, 0, (int)(end - start)) - 3; i >= 0; i--)
            {
                if (block[i] == 0x1F && block[i + 1] == 0x8B && block[i + 2] == 8 && SizeFrom(start + i) is long member and >= 0)
                    return member == size;
            }
        }

        return false;
    }

    /// <summary>Negative if the bytes there only look like the start of a member.</summary>
    private long SizeFrom(long position)
    {
        file.Position = position;
        using var member = new GZipStream(file, CompressionMode.Decompress, leaveOpen: true);
        byte[] sink = new byte[16 << 10];
        long size = 0;
        try
        {
            for (int count; (count = member.Read(sink, 0, sink.Length)) > 0;)
                size += count;
            return size;
        }
        catch (InvalidDataException)
        {
            return -1;
        }
    }
}
