using PSRecordDb.Engine.Embedded.Heap;

namespace PSRecordDb.Tests.Embedded.Heap;

/// <summary>If one of these fails, the stored format has changed, and that needs a new format version.</summary>
public sealed class GoldenBytesTests
{
    public static TheoryData<object, string, string> ValuesAndKeys =>
        new()
        {
            { 258, "02010000", "820102" },
            { -2L, "FEFFFFFFFFFFFFFF", "7DFE" },
            { 1.5f, "0000C03F", "803FF8000000000000" },
            { -1.5, "000000000000F8BF", "7EC007FFFFFFFFFFFF" },
            { 1.50m, "960000000000000000000000 02", "81811000" },
            { -1.50m, "960000000000000000000000 82", "7E7EEFFF" },
            { true, "01", "8101" },
            { "A\u00C4\0", "41C38400", "80 61C3A4 0101 00" },
            { new DateTime(0x0102, DateTimeKind.Utc), "0201000000000040", "808000000000000102" },
            { new DateTimeOffset(TimeSpan.TicksPerHour + 5, TimeSpan.FromHours(1)), "0500000000000000 3C00", "808000000000000005" },
            { new TimeSpan(-1), "FFFFFFFFFFFFFFFF", "807FFFFFFFFFFFFFFF" },
            { new Guid("00112233-4455-6677-8899-aabbccddeeff"), "33221100554477668899AABBCCDDEEFF", "8000112233445566778899AABBCCDDEEFF" },
            { new byte[] { 0, 9 }, "0009", "80 0101 09 00" },
        };

    [Theory]
    [MemberData(nameof(ValuesAndKeys), DisableDiscoveryEnumeration = true)]
    public void Values_and_their_keys(object value, string stored, string key)
    {
        ByteBuffer bytes = new(),
            keyBytes = new();
        KeyCodec.Write(ValueCodec.Write(value, bytes), bytes.Span, caseSensitive: false, keyBytes);
        AssertBytes(stored, bytes.Span);
        AssertBytes(key, keyBytes.Span);
    }

    [Fact]
    public void An_object() =>
        AssertBytes(
            "20 02  01 04 07000000  23 01 07 01 61 00 00",
            ValueCodec.ToBytes(DataType.Object, new object[] { 7, new ObjectMap(MapKind.Custom, [new("a", null)]) })
        );

    [Fact]
    public void A_record()
    {
        var layout = new RecordLayout(3, [.. new[] { "string", "int", "string", "bool", "string" }.Select(ColumnType.Parse)]);
        AssertBytes("0300  0C  07000000 00  1000 1000 1100  6162 63", new RecordBuilder(layout).Build(["ab", 7, null, null, "c"]));
    }

    [Fact]
    public void A_file_with_a_live_a_free_and_a_forwarded_slot()
    {
        var disk = new SimulatedDisk();
        using (IStore database = Databases.Open(disk))
        {
            database.CreateIfMissing(Databases.Patience);
            using WriteTransaction transaction = database.BeginWritingPages();
            WritableFile file = transaction.CreateFile(9);
            var heap = new HeapWriter(file);
            RecordId[] ids = [heap.Insert("first!"u8), heap.Insert("second"u8), heap.Insert("third!"u8)];
            heap.Update(ids[2], new byte[4070]);
            heap.Remove(ids[1].Place);
            transaction.Commit(_ => false);
        }

        byte[] bytes = disk["table-0009.rdb"];
        Span<byte> first = bytes.AsSpan(4096, 4096),
            second = bytes.AsSpan(8192);
        AssertBytes("505352444254424C 01000000 00100000", bytes.AsSpan(0, 16));
        AssertBytes("09000000 02000000 0200000000000000", bytes.AsSpan(24, 16));
        AssertBytes("01 01  00000000 666972737421  02000000 00000001 0000  00", first[..23]);
        AssertBytes("0C20 0A00  0000 0000  0210 0A00  0300 D60F", first[4076..4092]);
        AssertBytes("01 00  02000000 00000000 0002", second[..12]);
        AssertBytes("0230 F00F  0100 0200", second[4084..4092]);
    }

    [Fact]
    public void The_space_map_of_a_file_too_large_for_its_header()
    {
        using IStore database = Databases.InMemory(StoreOptions.Default);
        using WriteTransaction transaction = database.BeginWritingPages();
        WritableFile file = transaction.CreateFile(9);
        var heap = new HeapWriter(file);
        RecordId[] ids = [.. Enumerable.Range(0, 7668).Select(_ => heap.Insert(new byte[4000]))];
        heap.Remove(ids[3581].Place);
        heap.Update(ids[3582], new byte[3000]);
        AssertBytes("02 02", file.Header.Bytes.AsSpan(4090, 2));
        AssertBytes("05000000 00 02 01 45 02", file.Read(3580).AsSpan(0, 9));

        // The removal made the page that was being filled offer its last 78 bytes.
        AssertBytes("05000000 00 06 00", file.Read(7668).AsSpan(0, 7));
    }

    [Fact]
    public void The_checksum_is_CRC32C() => Assert.Equal(0x8A9136AAu, ~Checksum.Of(~0u, new byte[32]));

    [Fact]
    public void The_checksum_of_a_page()
    {
        byte[] page = [.. Enumerable.Range(0, 4096).Select(i => (byte)(i * 7))];
        Page.Seal(page, 0x1122334455667788, Page.Address(5, 2));
        AssertBytes("55803E26", page.AsSpan(4092));
    }

    [Fact]
    public void The_header_of_the_log() =>
        AssertBytes(
            "505352444257414C 01000000 00100000 0700000000000000 94B8CB11 00000000 0900000000000000 8834D078",
            LogFormat.MakeHeader(7, 9).AsSpan(0, 44)
        );

    private static void AssertBytes(string expected, ReadOnlySpan<byte> actual) =>
        Assert.Equal(expected.Replace(" ", ""), Convert.ToHexString(actual));
}
