using System.Text;
using CsCheck;
using PSRecordDb.Engine.Csv;

namespace PSRecordDb.Tests.Csv;

public sealed class CsvParserTests
{
    [Fact]
    public void Cells_and_lines_are_right_wherever_the_buffer_ends()
    {
        const string Tail = "\"a\"\"b\r\nc\" \u00A7 \u00E9\r\n\rx\u00A7\"\"\ny\u00A7z";
        for (int padding = 65_500; padding < 65_540; padding++)
        {
            Assert.Equal(
                ["2:a\"b\r\nc/\u00E9", "5:x/", "6:y/z"],
                Parse(Encoding.UTF8.GetBytes($"{new string('p', padding)}\n{Tail}"), '\u00A7').Skip(1)
            );
        }
    }

    [Fact]
    public void Any_bytes_give_cells_or_a_clear_error() =>
        Seeded.Check(
            Gen.OneOfConst<byte>(34, 44, 13, 10, 32, 97, 0xC3, 0xA9, 0).Array[0, 30],
            3000,
            bytes =>
            {
                Exception error = Record.Exception(() => Parse(bytes, ','));
                Assert.True(error is null or EngineException { Kind: ErrorKind.MalformedCsv }, error?.ToString());
            }
        );

    [Theory]
    [InlineData('x')]
    [InlineData(',')]
    public void An_endless_line_is_refused_in_bounded_memory(char filler)
    {
        long served = 0;
        var parser = new CsvParser(Endless, "endless.csv", new(','));
        Assert.Equal(ErrorKind.LimitExceeded, Assert.Throws<EngineException>(() => parser.Next()).Kind);
        Assert.InRange(served, 0, Limits.CellBytes + (1 << 20));

        int Endless(byte[] buffer, int offset, int count)
        {
            buffer.AsSpan(offset, count).Fill((byte)filler);
            served += count;
            return count;
        }
    }

    private static List<string> Parse(byte[] bytes, char delimiter)
    {
        var parser = new CsvParser(new MemoryStream(bytes).Read, "t.csv", new(delimiter));
        List<string> rows = [];
        while (parser.Next())
            rows.Add($"{parser.Line}:{string.Join('/', Enumerable.Range(0, parser.Count).Select(i => StoredText.Read(parser.TextOf(i))))}");
        return rows;
    }
}
