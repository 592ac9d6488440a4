using System.Text;
using PSRecordDb.Engine.Files;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Csv;

/// <summary>
/// A file as UTF-8, whatever its encoding and whether or not it is gzipped. What cannot be decoded becomes a byte that UTF-8
/// never has.
/// </summary>
internal sealed class CsvInput : IDisposable
{
    private const int Utf8CodePage = 65001;
    private const char Undecodable = '\uFFFF';
    private readonly FileStream _file;
    private readonly GzipReader? _zipped;
    private readonly string _name;
    private readonly byte[] _raw = new byte[16 << 10];
    private readonly ByteBuffer _pending = new();
    private Decoder? _decoder;
    private char[] _chars = [];

    // Kept while the file has named no encoding and has been ASCII so far.
    private CodePageChoice? _undecided;
    private int _served;
    private int _heldChars;

    /// <param name="codePage">Asked if the first bytes beyond ASCII are not UTF-8.</param>
    public CsvInput(string path, Encoding? stated, CodePageChoice? codePage)
    {
        _name = Path.GetFileName(path);
        _file = HeldFiles.Retry(
            path,
            ErrorKind.IOFailure,
            () => new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, bufferSize: 1)
        );
        try
        {
            if (!_file.CanSeek)
                throw new IOException($"'{path}' is not a file that can be read twice. Save it first, or pipe its rows to Add-RdbRecord.");
            bool zipped = _file.ReadByte() == 0x1F && _file.ReadByte() == 0x8B;
            _file.Position = 0;
            if (zipped)
                _zipped = new GzipReader(_file);
            int length = ReadStart();
            Encoding = Detect(_raw.AsSpan(0, length), stated, out int mark);
            if (Encoding.CodePage != Utf8CodePage)
                _decoder = DecoderOf(Encoding);
            else if (stated is null && mark == 0 && Array.IndexOf(_raw, (byte)0, 0, Math.Min(length, 64)) < 0)
                _undecided = codePage;
            if (OtherFormats.Describe(_raw.AsSpan(mark, length - mark)) is { } other)
                throw CsvParser.Malformed(_name, 1, other);
            Decide(_raw.AsSpan(0, length));
            Decode(_raw, mark, length - mark);
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public Encoding Encoding { get; }

    public double ShareRead => (double)_file.Position / Math.Max(1, _file.Length);

    /// <summary>0 at the end.</summary>
    public int Read(byte[] buffer, int offset, int count)
    {
        while (_served == _pending.Length)
        {
            if (_decoder is null)
            {
                int read = ReadRaw(buffer, offset, count);
                Decide(buffer.AsSpan(offset, read));
                if (_decoder is null)
                    return read;
                Decode(buffer, offset, read);
                continue;
            }

            int length = ReadRaw(_raw, 0, _raw.Length);
            Decode(_raw, 0, length);
            if (length == 0 && _pending.Length == 0)
                return 0;
        }

        count = Math.Min(count, _pending.Length - _served);
        Buffer.BlockCopy(_pending.Array, _served, buffer, offset, count);
        _served += count;
        return count;
    }

    public void Dispose()
    {
        _zipped?.Dispose();
        _file.Dispose();
    }

    /// <summary>A byte-order mark decides, even against the user. Without one, zero bytes among the first betray UTF-16.</summary>
    private static Encoding Detect(ReadOnlySpan<byte> start, Encoding? stated, out int mark)
    {
        Encoding found;
        (found, mark) = start switch
        {
            [0xEF, 0xBB, 0xBF, ..] => (Encoding.UTF8, 3),
            [0xFF, 0xFE, 0, 0, ..] => (Encoding.UTF32, 4),
            [0, 0, 0xFE, 0xFF, ..] => (new UTF32Encoding(bigEndian: true, byteOrderMark: true), 4),
            [0xFF, 0xFE, ..] => (Encoding.Unicode, 2),
            [0xFE, 0xFF, ..] => (Encoding.BigEndianUnicode, 2),
            _ when stated is not null => (stated, 0),
            [not 0, 0, not 0, 0, ..] => (Encoding.Unicode, 0),
            [0, not 0, 0, not 0, ..] => (Encoding.BigEndianUnicode, 0),
            _ => (Encoding.UTF8, 0),
        };
        return found;
    }

    private static Decoder DecoderOf(Encoding encoding)
    {
        Decoder decoder = encoding.GetDecoder();
        decoder.Fallback = new DecoderReplacementFallback(Undecodable.ToString());
        return decoder;
    }

    /// <summary>Whether the bytes have a character beyond ASCII, and are UTF-8 but for one that is cut off at their end.</summary>
    private static bool ShowsUtf8(ReadOnlySpan<byte> bytes)
    {
        for (int cut = 0; cut < Math.Min(4, bytes.Length); cut++)
        {
            if (Portable.IsUtf8(bytes[..^cut]))
                return !Portable.IsAscii(bytes[..^cut]);
        }

        return false;
    }

    /// <summary>Enough to hold any byte-order mark, unless the file is shorter.</summary>
    private int ReadStart()
    {
        int length = 0;
        while (length < 8)
        {
            int count = ReadRaw(_raw, length, _raw.Length - length);
            if (count == 0)
                break;
            length += count;
        }

        return length;
    }

    private void Decide(ReadOnlySpan<byte> bytes)
    {
        if (_undecided is null || Portable.IsAscii(bytes))
            return;
        if (!ShowsUtf8(bytes) && _undecided.Make() is { } codePage)
            _decoder = DecoderOf(codePage);
        _undecided = null;
    }

    private void Decode(byte[] bytes, int offset, int length)
    {
        _pending.Clear();
        _served = 0;
        if (_decoder is null)
        {
            _pending.Add(bytes.AsSpan(offset, length));
            return;
        }

        Array.Resize(ref _chars, Math.Max(_chars.Length, (2 * length) + 16));
        int count = _heldChars + _decoder.GetChars(bytes, offset, length, _chars, _heldChars, flush: length == 0);
        _heldChars = length > 0 && count > 0 && char.IsHighSurrogate(_chars[count - 1]) ? 1 : 0;
        string[] pieces = new string(_chars, 0, count - _heldChars).Split(Undecodable);
        for (int i = 0; i < pieces.Length; i++)
        {
            if (i > 0)
                _pending.Add(0xFF);
            StoredText.Write(pieces[i], _pending);
        }

        if (_heldChars > 0)
            _chars[0] = _chars[count - 1];
    }

    private int ReadRaw(byte[] buffer, int offset, int count)
    {
        try
        {
            return _zipped?.Read(buffer, offset, count) ?? _file.Read(buffer, offset, count);
        }
        catch (InvalidDataException error)
        {
            throw new EngineException(ErrorKind.MalformedCsv, $"{_name} is not a whole gzip file. {error.Message}", error)
            {
                Outcome = Outcomes.NothingStored,
            };
        }
    }
}
