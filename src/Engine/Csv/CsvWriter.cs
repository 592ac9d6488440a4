using System.IO.Compression;
using System.Text;
using PSRecordDb.Engine.Files;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Text;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Csv;

/// <summary>Writes records as culture-free CSV that an import reads back as the same values.</summary>
internal sealed class CsvWriter(char delimiter, Encoding encoding, string? nullValue, bool escapesFormulas, Action<string> warn)
{
    private const int FlushAt = 64 << 10;
    private readonly CsvEscape _escape = new(escapesFormulas, nullValue is null ? null : [nullValue]);
    private readonly byte[] _delimiter = StoredText.ToBytes(CsvDialect.RequireDelimiter(delimiter).ToString());
    private readonly byte[] _null = StoredText.ToBytes(nullValue ?? "");
    private readonly Encoding _strict = Encoding.GetEncoding(
        encoding.CodePage,
        EncoderFallback.ExceptionFallback,
        DecoderFallback.ExceptionFallback
    );
    private readonly ByteBuffer _text = new();
    private readonly ByteBuffer _cell = new();

    /// <summary>Whole or not at all, and zipped if the name ends in .gz. Returns the number of records.</summary>
    public long WriteFile(TableSchema schema, int[] positions, RecordStream records, string path, bool mayReplace)
    {
        long count = 0;
        new WholeFile(path).Write(
            mayReplace,
            file =>
            {
                using Stream? zipped = path.EndsWith(".gz", StringComparison.OrdinalIgnoreCase)
                    ? new GZipStream(file, CompressionLevel.Optimal, leaveOpen: true)
                    : null;
                count = Write(schema, positions, records, zipped ?? file);
            }
        );
        return count;
    }

    private long Write(TableSchema schema, int[] positions, RecordStream records, Stream target)
    {
        byte[] mark = encoding.GetPreamble();
        target.Write(mark, 0, mark.Length);
        for (int i = 0; i < positions.Length; i++)
        {
            if (i > 0)
                _text.Add(_delimiter);
            string name = schema.Columns[positions[i]].Name;
            if (!CanEncode(StoredText.ToBytes(name)))
                throw Unencodable(name).At(ErrorPlace.InTable(schema.Name, "header")).ToError();
            WriteValue(
                StoredText.ToBytes(name),
                isNumber: false,
                forceQuotes: i == 0 && (!char.IsLetterOrDigit(name[0]) || name.Contains("="))
            );
        }

        long count = 0;
        for (_text.Add("\r\n"u8); records.Next(); count++)
        {
            WriteRecord(schema, positions, records.Record);
            if (_text.Length >= FlushAt)
                Flush(target);
        }

        Flush(target);
        return count;
    }

    private void WriteRecord(TableSchema schema, int[] positions, ReadOnlySpan<byte> record)
    {
        int start = _text.Length;
        for (int i = 0; i < positions.Length; i++)
        {
            if (i > 0)
                _text.Add(_delimiter);
            Field field = schema.Layout.Fields[positions[i]];
            if (field.IsNull(record))
            {
                WriteCell(_null, escaped: false, forceQuotes: false);
                continue;
            }

            ReadOnlySpan<byte> text = field.Kind == DataType.String ? field.Bytes(record) : Format(field.Kind, field.Read(record));
            if (text.Length > Limits.CellBytes)
                warn(
                    $"Table '{schema.Name}', {schema.Identify(record)}, column '{schema.Columns[positions[i]].Name}': "
                        + $"as text the value is over {Limits.CellBytes >> 20} MiB, so Import-RdbCsv cannot read it back. "
                        + "Use Backup-RdbDatabase for a copy."
                );
            if (!CanEncode(text))
                throw Unencodable(StoredText.Read(text)).InColumn(schema.Columns[positions[i]].Name).At(schema.PlaceOf(record)).ToError();
            WriteValue(text, ColumnType.IsNumeric(field.Kind) && text[^1] <= '9', forceQuotes: text.IsEmpty);
        }

        // A line of bare separators would be taken for a blank one.
        if (_text.Length - start == (positions.Length - 1) * _delimiter.Length)
            _text.Add("\"\""u8);
        _text.Add("\r\n"u8);
    }

    private ReadOnlySpan<byte> Format(DataType kind, object? value)
    {
        StoredText.Write(kind == DataType.Object ? ObjectJson.Format(value) : ValueText.Format(value), _cell.Clear());

        // Between semicolons, 1.234 could be read as 1234. With an exponent it cannot.
        if (delimiter == ';' && ColumnType.IsNumeric(kind) && NumberText.CouldBeGroupedByPoint(_cell.Span))
            _cell.Add("E0"u8);
        return _cell.Span;
    }

    private void WriteValue(ReadOnlySpan<byte> text, bool isNumber, bool forceQuotes) =>
        WriteCell(text, _escape.Needs(text, isNumber), forceQuotes);

    private void WriteCell(ReadOnlySpan<byte> text, bool escaped, bool forceQuotes)
    {
        // Every separator that an import would consider is quoted, not only the one in use.
        bool quoted =
            escaped
            || forceQuotes
            || text.IndexOfAny("\",;\t|\r\n\u001A"u8) >= 0
            || text.IndexOf(_delimiter) >= 0
            || StoredText.Trim(text).Length != text.Length;
        if (quoted)
            _text.Add((byte)'"');
        if (escaped)
            _text.Add(CsvEscape.Mark);
        for (int quote; quoted && (quote = text.IndexOf((byte)'"')) >= 0; text = text[(quote + 1)..])
        {
            _text.Add(text[..quote]);
            _text.Add("\"\""u8);
        }

        _text.Add(text);
        if (quoted)
            _text.Add((byte)'"');
    }

    private bool CanEncode(ReadOnlySpan<byte> text)
    {
        try
        {
            return Portable.IsAscii(text) || _strict.GetByteCount(StoredText.Read(text)) > 0;
        }
        catch (EncoderFallbackException)
        {
            return false;
        }
    }

    private Fault Unencodable(string text) =>
        new(ErrorKind.InvalidValue, $"cannot be written in {encoding.WebName}.")
        {
            Value = text,
            Outcome = Outcomes.NothingExported,
            Remedy = "Use another -Encoding, or correct the text.",
        };

    private void Flush(Stream target)
    {
        if (encoding.CodePage == Encoding.UTF8.CodePage)
        {
            target.Write(_text.Array, 0, _text.Length);
        }
        else
        {
            byte[] encoded = encoding.GetBytes(StoredText.Read(_text.Span));
            target.Write(encoded, 0, encoded.Length);
        }

        _text.Clear();
    }
}
