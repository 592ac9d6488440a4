using System.IO.Compression;
using PSRecordDb.Engine.Csv;

namespace PSRecordDb.Tests.Csv;

public sealed class GzipTests
{
    /// <summary>No content, behind a header with an extra field, a name, a comment and a checksum.</summary>
    private static readonly byte[] EmptyMember =
    [
        0x1F,
        0x8B,
        8,
        30,
        0,
        0,
        0,
        0,
        0,
        3,
        2,
        0,
        7,
        0,
        97,
        0,
        98,
        0,
        1,
        2,
        3,
        0,
        .. new byte[8],
    ];

    [Theory]
    [InlineData(1000, 200)]
    [InlineData(300_000, 1)]
    [InlineData(1, 300_000)]
    public void Every_member_is_read(int first, int second) =>
        Assert.Equal([.. Content(first), .. Content(second)], Unzip([.. Zip(first), .. EmptyMember, .. Zip(second), .. EmptyMember]));

    [Fact]
    public void A_member_may_end_anywhere_in_a_buffer()
    {
        for (int size = 8150; size < 8200; size++)
            Assert.Equal(size + 5, Unzip([.. Zip(size), .. Zip(5)]).Length);
    }

    [Fact]
    public void A_file_that_is_cut_or_changed_is_refused()
    {
        byte[] whole = [.. Zip(60), .. Zip(40)];
        foreach (int length in Enumerable.Range(1, whole.Length - 1).Where(length => length != Zip(60).Length))
            Assert.Throws<InvalidDataException>(() => Unzip([.. whole.Take(length)]));
        whole[30] ^= 1;
        Assert.Throws<InvalidDataException>(() => Unzip(whole));
    }

    private static byte[] Content(int size)
    {
        byte[] bytes = new byte[size];
        new Random(size).NextBytes(bytes);
        return bytes;
    }

    private static byte[] Zip(int size)
    {
        using var file = new MemoryStream();
        using (var zip = new GZipStream(file, CompressionMode.Compress))
            zip.Write(Content(size), 0, size);
        return file.ToArray();
    }

    private static byte[] Unzip(byte[] file)
    {
        using var reader = new GzipReader(new MemoryStream(file));
        List<byte> all = [];
        byte[] buffer = new byte[5001];
        for (int count; (count = reader.Read(buffer, 0, buffer.Length)) > 0;)
            all.AddRange(buffer.Take(count));
        return [.. all];
    }
}
