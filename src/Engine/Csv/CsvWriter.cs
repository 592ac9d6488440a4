using System.IO.Compression;
using System.Text;
using PSRecordDb.Engine.Files;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Text;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Csv;

/// <summary>The terms of some records, which are to be the cells of a file.</summary>
internal sealed record CsvRows(TableSchema Schema, Term[] Terms, RecordStream Records)
{
    public TermValues Values { get; } = new(Schema, Terms);
}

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

    /// <summary>For a spreadsheet in a culture that has another one than the point.</summary>
    public string DecimalMark { get; init; } = ".";

    /// <summary>Whole or not at all, and zipped if the name ends in .gz. Returns the number of records.</summary>
    public long WriteFile(CsvRows rows, string path, bool mayReplace)
    {
        long count = 0;
        new WholeFile(path).Write(mayReplace, file => count = Write(rows, path, file, withHeader: true));
        return count;
    }

    /// <summary>After a failure the file is cut back to what it was.</summary>
    /// <param name="endsInLineBreak">Whether the file does so far.</param>
    public long AppendToFile(CsvRows rows, string path, bool endsInLineBreak)
    {
        using FileStream file = HeldFiles.Retry(
            path,
            ErrorKind.IOFailure,
            () => new FileStream(path, FileMode.Open, FileAccess.Write, FileShare.None, bufferSize: 1)
        );
        long length = file.Seek(0, SeekOrigin.End);
        try
        {
            _text.Add(endsInLineBreak ? [] : "\r\n"u8);
            long count = Write(rows, path, file, withHeader: false);
            new DiskFile(file, path).Sync();
            return count;
        }
        catch
        {
            file.SetLength(length);
            throw;
        }
    }

    private long Write(CsvRows rows, string path, Stream file, bool withHeader)
    {
        bool isZipped = path.EndsWith(".gz", StringComparison.OrdinalIgnoreCase);
        using Stream? zipped = isZipped ? new GZipStream(file, CompressionLevel.Optimal, leaveOpen: true) : null;
        Stream target = zipped ?? file;
        if (withHeader)
            WriteHeader(rows, target);

        long count = 0;
        for (; rows.Records.Next(); count++)
        {
            WriteRecord(rows, rows.Records.Record);
            if (_text.Length >= FlushAt)
                Flush(target);
        }

        Flush(target);
        return count;
    }

    private void WriteHeader(CsvRows rows, Stream target)
    {
        byte[] mark = encoding.GetPreamble();
        target.Write(mark, 0, mark.Length);
        for (int i = 0; i < rows.Terms.Length; i++)
        {
            if (i > 0)
                _text.Add(_delimiter);

            string name = rows.Terms[i].Name;
            if (!CanEncode(StoredText.ToBytes(name)))
                throw Unencodable(name).At(ErrorPlace.InTable(rows.Schema.Name, "header")).ToError();
            WriteValue(
                StoredText.ToBytes(name),
                isNumber: false,
                forceQuotes: i == 0 && (!char.IsLetterOrDigit(name[0]) || name.Contains("="))
            );
        }

        _text.Add("\r\n"u8);
    }

    private void WriteRecord(CsvRows rows, ReadOnlySpan<byte> record)
    {
        int start = _text.Length;
        rows.Values.TryWorkOut(record);
        for (int i = 0; i < rows.Terms.Length; i++)
        {
            if (i > 0)
                _text.Add(_delimiter);
            if (rows.Values.IsNull(i, record))
                WriteCell(_null, escaped: false, forceQuotes: false);
            else
                WriteTerm(rows, i, record);
        }

        // A line of bare separators would be taken for a blank one.
        if (_text.Length - start == (rows.Terms.Length - 1) * _delimiter.Length)
            _text.Add("\"\""u8);
        _text.Add("\r\n"u8);
    }

    private void WriteTerm(CsvRows rows, int number, ReadOnlySpan<byte> record)
    {
        TableSchema schema = rows.Schema;
        Term term = rows.Terms[number];
        object? calculated = term.Position < 0 ? PlainValues.AsStored(rows.Values.Calculated[number]) : null;
        DataType kind = term.Position < 0 ? ValueCodec.KindOf(calculated) : schema.Columns[term.Position].Type.Kind;
        bool isStoredText = kind == DataType.String && term.Position >= 0;
        object? value = isStoredText ? null : calculated ?? rows.Values.ValueOf(number, record);
        if (kind == DataType.Object && term.Position >= 0 && ReadsBackPlainly(schema.Columns[term.Position], value))
            kind = ValueCodec.KindOf(value);
        ReadOnlySpan<byte> text = isStoredText ? schema.Layout.Fields[term.Position].Bytes(record) : Format(kind, value);
        if (text.Length > Limits.CellBytes)
        {
            warn(
                $"Table '{schema.Name}', {schema.Identify(record)}, column '{term.Name}': "
                    + $"as text the value is over {Limits.CellBytes >> 20} MiB, so Import-RdbCsv cannot read it back. "
                    + "Use Backup-RdbDatabase for a copy."
            );
        }

        if (!CanEncode(text))
            throw Unencodable(StoredText.Read(text)).InColumn(term.Name).At(schema.PlaceOf(record)).ToError();
        WriteValue(text, ColumnType.IsNumeric(kind) && text[^1] <= '9', forceQuotes: text.IsEmpty);
    }

    /// <summary>A column that was widened to object is written as before, as far as an import gives the same values back.</summary>
    private static bool ReadsBackPlainly(Column column, object? value) =>
        column.Memory.UsualKind is DataType usual
        && (
            value is string text
                ? text is not ['{' or '[' or '"', ..] && column.NewConverter(TextConventions.None).ConvertOne(text) is string
                : ValueCodec.KindOf(value) == usual || (column.UsualType.IsNumber && ColumnType.IsNumeric(ValueCodec.KindOf(value)))
        );

    private ReadOnlySpan<byte> Format(DataType kind, object? value)
    {
        string text = kind == DataType.Object ? ObjectJson.Format(value) : ValueText.Format(value);
        StoredText.Write(ColumnType.IsNumeric(kind) ? text.Replace(".", DecimalMark) : text, _cell.Clear());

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
