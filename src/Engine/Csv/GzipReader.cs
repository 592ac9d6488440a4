using System.IO.Compression;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Csv;

/// <summary>
/// Unzips every member of a file, and throws if one is damaged or cut short. GZipStream would lose rows without a word: it
/// ends quietly where a file is cut, and on .NET Framework after the first member.
/// </summary>
internal sealed class GzipReader(Stream file) : IDisposable
{
    private const int TrailerBytes = 8;

    /// <summary>More than DeflateStream reads beyond the end of its data.</summary>
    private const int ReadAhead = 32 << 10;

    private static readonly uint[] CrcTables = MakeCrcTables();
    private DeflateStream? _member;
    private long _memberStart;
    private uint _crc;
    private uint _size;

    [Flags]
    private enum HeaderParts
    {
        Checksum = 2,
        Extra = 4,
        Name = 8,
        Comment = 16,
    }

    private static ReadOnlySpan<byte> Signature => [0x1F, 0x8B, 8];

    /// <summary>0 at the end.</summary>
    public int Read(byte[] buffer, int offset, int count)
    {
        while (_member is not null || file.Position < file.Length)
        {
            _member ??= OpenMember();
            int length = _member.Read(buffer, offset, count);
            _crc = Crc(_crc, buffer.AsSpan(offset, length));
            _size += (uint)length;
            if (length > 0)
                return length;
            _member.Dispose();
            _member = null;
            PassTrailer();
        }

        return 0;
    }

    public void Dispose() => _member?.Dispose();

    private static InvalidDataException Damaged() => new("It is cut short or damaged.");

    private static uint[] MakeCrcTables()
    {
        uint[] tables = new uint[4 * 256];
        for (uint i = 0; i < tables.Length; i++)
        {
            uint crc = i < 256 ? i : tables[i - 256];
            for (int bit = 0; bit < 8; bit++)
                crc = (crc >> 1) ^ ((crc & 1) * 0xEDB88320);
            tables[i] = crc;
        }

        return tables;
    }

    [System.Runtime.CompilerServices.MethodImpl(Portable.Hot)]
    private static uint Crc(uint before, ReadOnlySpan<byte> bytes)
    {
        uint[] tables = CrcTables;
        uint crc = ~before;
        for (; bytes.Length >= 4; bytes = bytes[4..])
        {
            crc ^= (uint)bytes.Int32At(0);
            crc = tables[768 + (byte)crc] ^ tables[512 + (byte)(crc >> 8)] ^ tables[256 + (byte)(crc >> 16)] ^ tables[crc >> 24];
        }

        foreach (byte b in bytes)
            crc = tables[(byte)(crc ^ b)] ^ (crc >> 8);
        return ~crc;
    }

    private DeflateStream OpenMember()
    {
        foreach (byte expected in Signature)
        {
            if (NextByte() != expected)
                throw Damaged();
        }

        var parts = (HeaderParts)NextByte();
        file.Position += 6; // The time, the level and the system.
        if (parts.HasFlag(HeaderParts.Extra))
            file.Seek(NextByte() + (NextByte() << 8), SeekOrigin.Current);
        while (parts.HasFlag(HeaderParts.Name) && NextByte() != 0) { }
        while (parts.HasFlag(HeaderParts.Comment) && NextByte() != 0) { }
        if (parts.HasFlag(HeaderParts.Checksum))
            file.Position += 2;
        _memberStart = file.Position;
        _crc = 0;
        _size = 0;
        return new DeflateStream(file, CompressionMode.Decompress, leaveOpen: true);
    }

    /// <summary>DeflateStream does not say where its data ended, so the trailer is found by what it must hold.</summary>
    private void PassTrailer()
    {
        long start = Math.Max(_memberStart, file.Position - ReadAhead);
        int length = (int)(file.Position - start) + TrailerBytes + Signature.Length;
        file.Position = start;
        using var reader = new BinaryReader(file, System.Text.Encoding.ASCII, leaveOpen: true);
        ReadOnlySpan<byte> near = reader.ReadBytes(length);
        for (int end = TrailerBytes; end <= near.Length; end++)
        {
            bool isTrailer = (uint)near.Int32At(end - 8) == _crc && (uint)near.Int32At(end - 4) == _size;
            if (isTrailer && (near[end..].StartsWith(Signature) || start + end == file.Length))
            {
                file.Position = start + end;
                return;
            }
        }

        throw Damaged();
    }

    private int NextByte() => file.ReadByte() is int next and >= 0 ? next : throw Damaged();
}
